"""One event tree whose total, Melt, has the probability `MELT`."""

PLANT = """<opsa-mef>
<define-initiating-event name="Trip" event-tree="Cooling"><parameter name="often"/>
</define-initiating-event>
<define-event-tree name="Cooling">
  <define-functional-event name="Feed"/><define-functional-event name="Bleed"/>
  <define-sequence name="Ok"/><define-sequence name="CD-late"/><define-sequence name="CD-early"/>
  <initial-state><fork functional-event="Feed">
    <path state="works"><collect-formula><not><gate name="feed"/></not></collect-formula>
      <sequence name="Ok"/></path>
    <path state="fails"><collect-formula><gate name="feed"/></collect-formula>
      <fork functional-event="Bleed">
        <path state="works"><collect-formula><not><gate name="bleed"/></not></collect-formula>
          <sequence name="CD-late"/></path>
        <path state="fails"><collect-formula><gate name="bleed"/></collect-formula>
          <sequence name="CD-early"/></path>
      </fork></path>
  </fork></initial-state>
</define-event-tree>
<define-consequence name="late"><initiating-event name="Trip"/><sequence name="CD-late"/>
</define-consequence>
<define-consequence name="early"><initiating-event name="Trip"/><sequence name="CD-early"/>
</define-consequence>
<define-consequence-group name="Melt"><consequence name="late"/><consequence name="early"/>
</define-consequence-group>
<define-fault-tree name="Systems">
  <define-gate name="feed"><or><event name="bus"/><event name="pump"/></or></define-gate>
  <define-gate name="bleed"><or><event name="bus"/><event name="valve"/></or></define-gate>
</define-fault-tree>
<model-data>
  <define-parameter name="often"><float value="2"/></define-parameter>
  <define-basic-event name="bus"><float value="0.02"/></define-basic-event>
  <define-basic-event name="pump"><float value="0.3"/></define-basic-event>
  <define-basic-event name="valve"><float value="0.4"/></define-basic-event>
</model-data>
</opsa-mef>
"""
MELT = 1 - 0.98 * 0.7

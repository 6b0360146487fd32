<?xml version="1.0" encoding="UTF-8"?>
<opsa-mef name="Plant">
  <define-initiating-event name="Leak" event-tree="Response">
    <label>Small leak</label>
    <parameter name="LeakRate"/>
  </define-initiating-event>
  <define-initiating-event name="Trip">
    <basic-event name="GridLost"/>
  </define-initiating-event>
  <define-initiating-event name="Aftermath">
    <consequence-group name="Bad"/>
  </define-initiating-event>
  <define-initiating-event-group name="Transients" event-tree="Response">
    <initiating-event name="Trip"/>
  </define-initiating-event-group>
  <define-consequence-group name="Bad">
    <consequence name="Melt"/>
  </define-consequence-group>
  <define-consequence name="Melt">
    <initiating-event name="Leak"/>
    <sequence name="Damage"/>
  </define-consequence>
  <define-event-tree name="Response">
    <define-functional-event name="Inject"/>
    <define-sequence name="Safe"/>
    <define-sequence name="Damage">
      <event-tree name="Containment"/>
    </define-sequence>
    <define-branch name="Lost">
      <rule name="Degrade"/>
      <sequence name="Damage"/>
    </define-branch>
    <initial-state>
      <set-house-event name="Outage">
        <constant value="false"/>
      </set-house-event>
      <fork functional-event="Inject">
        <path state="works">
          <collect-formula>
            <not>
              <gate name="NoFlow"/>
            </not>
          </collect-formula>
          <sequence name="Safe"/>
        </path>
        <path state="fails">
          <collect-formula>
            <gate name="NoFlow"/>
          </collect-formula>
          <branch name="Lost"/>
        </path>
      </fork>
    </initial-state>
  </define-event-tree>
  <define-event-tree name="Containment">
    <define-sequence name="Release"/>
    <initial-state>
      <collect-expression>
        <ite>
          <test-initiating-event name="Leak"/>
          <float value="0.1"/>
          <float value="0.01"/>
        </ite>
      </collect-expression>
      <sequence name="Release"/>
    </initial-state>
  </define-event-tree>
  <define-rule name="Degrade">
    <if>
      <test-functional-event name="Inject" state="fails"/>
      <block>
        <set-parameter name="Rate" direction="forward">
          <float value="2e-05"/>
        </set-parameter>
        <set-basic-event name="Valve">
          <float value="0.5"/>
        </set-basic-event>
      </block>
      <set-gate name="Backup">
        <basic-event name="Valve"/>
      </set-gate>
    </if>
  </define-rule>
  <define-alignment name="Year">
    <define-phase name="Running" time-fraction="0.9"/>
    <define-phase name="Repair" time-fraction="0.1">
      <set-house-event name="Outage">
        <constant value="true"/>
      </set-house-event>
    </define-phase>
  </define-alignment>
  <define-extern-library name="Wear" path="lib/wear" decorate="true"/>
  <define-extern-function name="Worn" symbol="worn" library="Wear">
    <double/>
    <int/>
  </define-extern-function>
  <define-substitution name="substitution" type="delete-terms">
    <attributes>
      <attribute name="ftx-generated" value="true"/>
      <attribute name="ftx-scope" value="{&quot;1&quot;: &quot;Cooling&quot;}"/>
    </attributes>
    <hypothesis>
      <and>
        <basic-event name="Valve"/>
        <basic-event name="GridLost"/>
      </and>
    </hypothesis>
    <target>
      <constant value="false"/>
    </target>
  </define-substitution>
  <define-fault-tree name="Cooling">
    <define-gate name="NoFlow">
      <or>
        <and>
          <basic-event name="Cooling.Pumps.A"/>
          <basic-event name="Cooling.Pumps.B"/>
        </and>
        <gate name="Backup"/>
        <house-event name="Outage"/>
      </or>
    </define-gate>
    <define-gate name="Backup">
      <and>
        <basic-event name="Valve"/>
        <basic-event name="GridLost"/>
      </and>
    </define-gate>
    <define-component name="Pumps" role="private">
      <define-CCF-group name="Both" model="beta-factor">
        <members>
          <basic-event name="A"/>
          <basic-event name="B"/>
        </members>
        <distribution>
          <exponential>
            <parameter name="Rate"/>
            <system-mission-time/>
          </exponential>
        </distribution>
        <factors>
          <factor level="2">
            <float value="0.1"/>
          </factor>
        </factors>
      </define-CCF-group>
    </define-component>
  </define-fault-tree>
  <model-data>
    <define-basic-event name="Valve">
      <switch>
        <case>
          <gt>
            <system-mission-time/>
            <int value="24"/>
          </gt>
          <float value="0.02"/>
        </case>
        <float value="0.01"/>
      </switch>
    </define-basic-event>
    <define-basic-event name="GridLost">
      <histogram>
        <float value="0.0"/>
        <bin>
          <float value="0.1"/>
          <float value="0.3"/>
        </bin>
        <bin>
          <float value="0.2"/>
          <float value="0.1"/>
        </bin>
      </histogram>
    </define-basic-event>
    <define-house-event name="Outage">
      <constant value="false"/>
    </define-house-event>
    <define-parameter name="Rate" unit="hours-1">
      <float value="1e-05"/>
    </define-parameter>
    <define-parameter name="LeakRate" unit="years-1">
      <float value="0.002"/>
    </define-parameter>
    <define-parameter name="Spare">
      <extern-function name="Worn">
        <int value="3"/>
      </extern-function>
    </define-parameter>
  </model-data>
</opsa-mef>

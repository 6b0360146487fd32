<?xml version="1.0" encoding="UTF-8"?>
<opsa-mef name="odd_names">
  <attributes>
    <attribute name="ftx-name" value="odd names"/>
    <attribute name="ftx-tops" value="no_flow"/>
    <attribute name="ftx-cutoff" value="1e-09"/>
    <attribute name="ftx-mission-time" value="100.0"/>
  </attributes>
  <define-fault-tree name="odd_names">
    <attributes>
      <attribute name="ftx-generated" value="true"/>
    </attributes>
    <define-gate name="no_flow">
      <label>No flow, after a trip</label>
      <attributes>
        <attribute name="ftx-name" value="no flow"/>
      </attributes>
      <and>
        <event name="_1_trip"/>
        <event name="both_pumps"/>
      </and>
    </define-gate>
    <define-gate name="both_pumps">
      <attributes>
        <attribute name="ftx-name" value="both/pumps"/>
        <attribute name="ftx-formula" value="atleast:1(event:pump_a event:A_valve_with_a_name_longer_than_any_format_allows)"/>
      </attributes>
      <or>
        <event name="pump_a"/>
        <event name="A_valve_with_a_name_longer_than_any_format_allows"/>
      </or>
    </define-gate>
  </define-fault-tree>
  <model-data>
    <define-basic-event name="_1_trip">
      <attributes>
        <attribute name="ftx-name" value="1 trip"/>
        <attribute name="ftx-frequency" value="2.5"/>
        <attribute name="ftx-initiator" value="true"/>
      </attributes>
    </define-basic-event>
    <define-basic-event name="pump_a">
      <attributes>
        <attribute name="ftx-name" value="pump a"/>
      </attributes>
      <float value="0.01"/>
    </define-basic-event>
    <define-basic-event name="A_valve_with_a_name_longer_than_any_format_allows">
      <attributes>
        <attribute name="ftx-name" value="A valve with a name longer than any format allows"/>
      </attributes>
      <float value="0.002"/>
    </define-basic-event>
  </model-data>
</opsa-mef>

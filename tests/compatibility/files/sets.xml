<?xml version="1.0" encoding="UTF-8"?>
<report>
  <information>
    <software name="ftx"/>
    <calculated-quantity name="Minimal Cut Sets">
      <calculation-method name="Binary Decision Diagram">
        <limits>
          <cut-off>1e-06</cut-off>
        </limits>
      </calculation-method>
    </calculated-quantity>
  </information>
  <results>
    <sum-of-products name="NoCooling" basic-events="14" products="12">
      <product order="1" probability="2e-05">
        <basic-event name="ServiceWater"/>
      </product>
      <product order="2" probability="9e-06">
        <basic-event name="PumpA-Start"/>
        <basic-event name="PumpB-Start"/>
      </product>
      <product order="3" probability="9e-06">
        <basic-event name="DieselA"/>
        <basic-event name="DieselB"/>
        <basic-event name="OffsitePower"/>
      </product>
      <product order="2" probability="4e-06">
        <basic-event name="Sensor1"/>
        <basic-event name="Sensor2"/>
      </product>
      <product order="2" probability="4e-06">
        <basic-event name="Sensor1"/>
        <basic-event name="Sensor3"/>
      </product>
      <product order="2" probability="4e-06">
        <basic-event name="Sensor2"/>
        <basic-event name="Sensor3"/>
      </product>
      <product order="2" probability="3e-06">
        <basic-event name="PumpA-Start"/>
        <basic-event name="ValveB"/>
      </product>
      <product order="2" probability="3e-06">
        <basic-event name="PumpB-Start"/>
        <basic-event name="ValveA"/>
      </product>
      <product order="2" probability="2.15922258659041e-06">
        <basic-event name="PumpA-Run"/>
        <basic-event name="PumpB-Start"/>
      </product>
      <product order="2" probability="2.15922258659041e-06">
        <basic-event name="PumpA-Start"/>
        <basic-event name="PumpB-Run"/>
      </product>
      <product order="1" probability="2e-06">
        <basic-event name="TankEmpty"/>
      </product>
      <product order="2" probability="1e-06">
        <basic-event name="ValveA"/>
        <basic-event name="ValveB"/>
      </product>
    </sum-of-products>
  </results>
</report>

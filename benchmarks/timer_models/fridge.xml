<syncchart name="Fridge" period="10 ms">
  <sensor name="temp" type="int8"/><sensor name="door" type="bool"/><sensor name="coil" type="int8"/>
  <output name="compressor" type="bool" variable="true"/><output name="heater" type="bool" variable="true"/>
  <output name="Beep"/>
  <variable name="runtime" type="uint32" shared="true"/>
  <region name="Cooling">
    <state name="Rest" initial="true">
      <transition to="Defrost" guard="runtime >= 2880000" effect="runtime = 0"/>
      <transition to="Run" trigger="after(5 min)" guard="temp > 5"/>
    </state>
    <state name="Run">
      <entry effect="compressor = true"/><exit effect="compressor = false"/>
      <during effect="runtime++"/>
      <transition to="Rest" trigger="after(2 min)" guard="temp &lt; 2"/>
      <transition to="Rest" trigger="after(90 min)"/>
    </state>
    <state name="Defrost">
      <entry effect="heater = true"/><exit effect="heater = false"/>
      <transition to="Drip" guard="coil > 10"/>
      <transition to="Drip" trigger="after(25 min)"/>
    </state>
    <state name="Drip"><transition to="Rest" trigger="after(3 min)"/></state>
  </region>
  <region name="Door">
    <state name="Shut" initial="true"><transition to="Open" guard="door"/></state>
    <state name="Open"><transition to="Shut" guard="!door"/><transition to="Ringing" trigger="after(2 min)"/></state>
    <state name="Ringing"><during trigger="every(1500 ms)" effect="Beep"/><transition to="Shut" guard="!door"/></state>
  </region>
</syncchart>

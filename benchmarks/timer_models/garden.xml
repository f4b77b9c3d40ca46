<syncchart name="Garden" period="100 ms">
  <input name="Manual"/>
  <sensor name="rain" type="bool"/><sensor name="moist" type="uint8"/>
  <output name="v1" type="bool" variable="true"/><output name="v2" type="bool" variable="true"/>
  <output name="pump" type="bool" variable="true"/><output name="Service"/>
  <variable name="runs" type="uint16" shared="true"/>
  <region name="Schedule">
    <state name="Sleep" initial="true">
      <transition to="Zone1" trigger="after(12 h) and not in(Wet)" guard="moist &lt; 80"/>
      <transition to="Zone1" trigger="Manual and not in(Wet)"/>
    </state>
    <state name="Zone1"><entry effect="v1 = true"/><exit effect="v1 = false"/>
      <transition to="Sleep" trigger="in(Wet)"/>
      <transition to="Soak" trigger="after(20 min)"/></state>
    <state name="Soak"><transition to="Zone2" trigger="after(5 min)"/></state>
    <state name="Zone2"><entry effect="v2 = true"/><exit effect="v2 = false"/>
      <transition to="Sleep" trigger="in(Wet)"/>
      <transition to="Sleep" trigger="after(35 min)" effect="runs++"/></state>
  </region>
  <region name="Weather">
    <state name="Dry" initial="true"><transition to="Drizzle" guard="rain"/></state>
    <state name="Drizzle"><transition to="Dry" guard="!rain"/><transition to="Wet" trigger="after(3 min)"/></state>
    <state name="Wet"><transition to="Wet" guard="rain"/><transition to="Dry" trigger="after(24 h)"/></state>
  </region>
  <region name="Pump">
    <state name="Stopped" initial="true"><transition to="Priming" guard="v1 or v2"/></state>
    <state name="Priming"><transition to="Stopped" guard="!v1 and !v2"/><transition to="Pumping" trigger="after(7 s)"/></state>
    <state name="Pumping"><entry effect="pump = true"/><exit effect="pump = false"/>
      <transition to="Cooling" guard="!v1 and !v2"/>
      <transition to="Cooling" trigger="after(30 min)"/></state>
    <state name="Cooling"><transition to="Stopped" trigger="after(90 s)"/></state>
  </region>
  <region name="Care">
    <state name="Fine" initial="true"><transition to="Due" guard="runs >= 10" effect="Service"/></state>
    <state name="Due"/>
  </region>
</syncchart>

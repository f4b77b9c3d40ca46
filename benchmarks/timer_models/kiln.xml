<syncchart name="Kiln" period="10 ms">
  <input name="Start"/><input name="Stop"/>
  <sensor name="temp" type="int16"/>
  <output name="heat" type="bool" variable="true"/>
  <output name="target" type="int16" variable="true"/>
  <output name="Log"/><output name="Alarm"/>
  <variable name="hours" type="uint16" shared="true"/>
  <variable name="lag" type="uint8" shared="true"/>
  <region name="Program">
    <state name="Cold" initial="true"><transition to="Firing" trigger="Start" effect="target = 20; lag = 0"/></state>
    <state name="Firing">
      <exit effect="heat = false; target = 0"/>
      <during effect="heat = temp &lt; target"/>
      <during trigger="every(1 min)" effect="lag = temp + 50 &lt; target ? lag + 1 : 0"/>
      <state name="Ramp" initial="true">
        <during trigger="every(30 s)" effect="target += 1"/>
        <transition to="Hold" guard="target >= 1200"/>
      </state>
      <state name="Hold"><transition to="Cool" trigger="after(45 min)"/></state>
      <state name="Cool">
        <during trigger="every(20 s)" effect="target -= 1"/>
        <transition to="End" guard="target &lt;= 100"/>
      </state>
      <state name="End" final="true"/>
      <transition to="Cold" kind="strong" trigger="Stop"/>
      <transition to="Cold" guard="lag >= 30" effect="Alarm"/>
      <transition to="Ready" kind="terminate"/>
    </state>
    <state name="Ready"><transition to="Cold" trigger="Stop"/></state>
  </region>
  <region name="Meter">
    <state name="Counting" initial="true">
      <during trigger="every(1 h)" effect="hours = min(hours + 1, 9999); Log"/>
    </state>
  </region>
</syncchart>

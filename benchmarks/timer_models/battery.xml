<syncchart name="Battery" period="10 ms">
  <enum name="Why" values="NONE, PRE_TIMEOUT, SAFETY, HOT"/>
  <input name="Plug"/><input name="Unplug"/>
  <sensor name="mv" type="uint16"/><sensor name="ma" type="uint16"/><sensor name="temp" type="int8"/>
  <output name="amps" type="uint16" variable="true"/>
  <output name="why" type="Why" variable="true"/>
  <output name="Blink"/>
  <variable name="cycles" type="uint8"/>
  <state name="Off" initial="true"><transition to="Charging" trigger="Plug" effect="cycles = 0; why = NONE"/></state>
  <state name="Charging">
    <exit effect="amps = 0"/>
    <during trigger="every(2 s)" effect="Blink"/>
    <state name="Pre" initial="true">
      <entry effect="amps = 100"/>
      <transition to="CC" guard="mv >= 3000"/>
      <transition to="Fault" trigger="after(30 min)" effect="why = PRE_TIMEOUT"/>
    </state>
    <state name="CC">
      <entry effect="amps = 2000"/>
      <transition to="CV" guard="mv >= 4200"/>
    </state>
    <state name="CV">
      <during effect="amps = min(ma, 2000)"/>
      <transition to="Topped" trigger="after(10 min)" guard="ma &lt; 100"/>
      <transition to="Topped" trigger="after(2 h)"/>
    </state>
    <state name="Topped" final="true"/>
    <transition to="Off" kind="strong" trigger="Unplug"/>
    <transition to="Fault" kind="strong" guard="temp > 45" effect="why = HOT"/>
    <transition to="Fault" kind="strong" trigger="after(10 h)" effect="why = SAFETY"/>
    <transition to="Full" kind="terminate"/>
  </state>
  <state name="Full">
    <transition to="Off" trigger="Unplug"/>
    <transition to="Charging" trigger="after(4 h)" guard="mv &lt; 4000 and cycles &lt; 5" effect="cycles++"/>
  </state>
  <state name="Fault"><transition to="Off" trigger="Unplug"/></state>
</syncchart>

<syncchart name="Link" period="1 ms">
  <input name="Ack"/><input name="Beat"/><input name="Reset"/>
  <output name="Syn"/><output name="Reboot"/>
  <variable name="wait" type="uint32" init="1000"/>
  <variable name="tries" type="uint8"/>
  <variable name="reboots" type="uint8"/>
  <state name="Connect" initial="true">
    <entry effect="Syn"/>
    <transition to="Up" trigger="Ack" effect="wait = 1000; tries = 0"/>
    <transition to="Backoff" trigger="after(5 s)" guard="tries &lt; 14" effect="tries++"/>
    <transition to="Booting" trigger="after(5 s)" guard="reboots &lt; 2" effect="Reboot; reboots++"/>
    <transition to="Dead" trigger="after(5 s)"/>
  </state>
  <state name="Backoff">
    <transition to="Connect" trigger="after(wait)" effect="wait = min(wait * 2, 3600000)"/>
  </state>
  <state name="Up">
    <transition to="Up" trigger="Beat"/>
    <transition to="Connect" trigger="after(90 s)"/>
  </state>
  <state name="Booting"><transition to="Connect" trigger="after(2 min)" effect="tries = 0; wait = 1000"/></state>
  <state name="Dead"><transition to="Connect" trigger="Reset" effect="tries = 0; reboots = 0; wait = 1000"/></state>
</syncchart>

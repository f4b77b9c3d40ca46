<?xml version="1.0" encoding="UTF-8"?>
<syncchart name="Oven" version="1" period="250ms">
  <enum name="Setting" values="BAKE, GRILL" description="What the knob selects."/>
  <constant name="HOT" type="uint12" value="1 &lt;&lt; BITS"/>
  <constant name="BITS" type="int" value="0b1010"/>
  <input name="Set" type="Setting"/>
  <sensor name="probe" type="uint12" description="The converter's reading."/>
  <output name="power" type="uint8" init="0x0F" variable="true"/>
  <output name="Rang" type="uint2" combine="+"/>
  <signal name="Vote" type="bool" combine="or"/>
  <variable name="rounds" type="uint2" shared="true"/>
  <assume always="probe &lt; 2048"/>
  <assert always="power &lt;= 255"/>
  <assert never="Rang and power > 0"/>
  <state name="Off" initial="true">
    <transition to="On/Heating" trigger="Set" effect="power = Set == GRILL ? 0xFF : 128"/>
  </state>
  <state name="On">
    <region name="Element">
      <state name="Holding" initial="true"/>
      <state name="Heating">
        <transition to="Holding" guard="probe >= HOT" effect="power = 0; rounds++"/>
      </state>
    </region>
    <region name="Bell">
      <state name="Timing" initial="true">
        <transition to="Off" trigger="after(500 ms) &amp;&amp; in(Holding)" count="BITS % 4" effect="Rang(rounds)"/>
      </state>
    </region>
  </state>
</syncchart>

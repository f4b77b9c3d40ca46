<!-- The regions use `spare` one after the other. So Left wins a tie; and what Left gives back, Right has in the
     same instant, while what Right gives back, Left has in the next. -->
<syncchart name="Charger" period="1 s" description="Two sockets for cars, on one supply that cannot feed both in full.">
  <constant name="SUPPLY" type="uint6" value="32" description="In amperes, like all currents here."/>
  <constant name="LEAST" type="uint6" value="6" description="No car starts to charge on less."/>
  <input name="PlugLeft" type="uint6" description="A car arrives, or asks for another current."/>
  <input name="UnplugLeft"/>
  <input name="PlugRight" type="uint6"/>
  <input name="UnplugRight"/>
  <output name="left" type="uint6" variable="true" description="The current that the car may draw."/>
  <output name="right" type="uint6" variable="true"/>
  <output name="Used" type="uint16" description="Every 5 s, the charge since the last report, in ampere seconds."/>
  <variable name="spare" type="uint6" init="SUPPLY" shared="true" description="What neither socket has taken."/>
  <region name="Left">
    <state name="Vacant" initial="true">
      <transition to="Waiting" trigger="PlugLeft"/>
    </state>
    <state name="Waiting">
      <transition to="Vacant" trigger="UnplugLeft"/>
      <transition to="Charging" guard="spare >= LEAST" timing="instantaneous"/>
    </state>
    <state name="Charging">
      <during effect="spare += left; left = min(spare, PlugLeft); spare -= left"/>
      <exit effect="spare += left; left = 0"/>
      <transition to="Vacant" trigger="UnplugLeft" kind="strong"/>
    </state>
  </region>
  <region name="Right">
    <state name="Vacant" initial="true">
      <transition to="Waiting" trigger="PlugRight"/>
    </state>
    <state name="Waiting">
      <transition to="Vacant" trigger="UnplugRight"/>
      <transition to="Charging" guard="spare >= LEAST" timing="instantaneous"/>
    </state>
    <state name="Charging">
      <during effect="spare += right; right = min(spare, PlugRight); spare -= right"/>
      <exit effect="spare += right; right = 0"/>
      <transition to="Vacant" trigger="UnplugRight" kind="strong"/>
    </state>
  </region>
  <region name="Meter" description="It is listed last, and so sees what both sockets have taken in this instant.">
    <state name="Counting" initial="true">
      <variable name="sum" type="uint16"/>
      <during trigger="every(5 s)" effect="Used(sum); sum = 0"/>
      <during effect="sum += SUPPLY - spare"/>
    </state>
  </region>
</syncchart>

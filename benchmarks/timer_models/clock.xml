<syncchart name="Clock" period="1 ms">
  <input name="Clear"/><output name="Noon"/>
  <variable name="ms" type="uint16"/><variable name="s" type="uint8"/><variable name="m" type="uint16"/>
  <state name="Run" initial="true">
    <during effect="ms++"/>
    <during guard="ms == 1000" effect="ms = 0; s++"/>
    <during guard="s == 60" effect="s = 0; m++"/>
    <during guard="m == 720" effect="m = 0; Noon"/>
    <during trigger="Clear" effect="ms = 0; s = 0; m = 0"/>
  </state>
</syncchart>

<syncchart name="Uart" period="34722 ns" description="Receives 8 bits and even parity at 9600 baud, by three samples a bit.">
  <constant name="BIT" type="uint2" value="3" description="Instants in a bit."/>
  <constant name="MAJORITY" type="uint8" value="0b11101000" description="Bit n is set if n has two ones or three."/>
  <constant name="READY" type="uint4" value="0x1"/>
  <constant name="OVERRUN" type="uint4" value="0x2"/>
  <constant name="PARITY" type="uint4" value="0x4"/>
  <constant name="FRAMING" type="uint4" value="0x8"/>
  <input name="Read" description="The processor has taken the data. Clears the status."/>
  <sensor name="rx" type="uint1" description="The pin, which is 1 at rest."/>
  <output name="data" type="uint8" variable="true"/>
  <output name="status" type="uint4" variable="true"/>
  <variable name="window" type="uint3" init="0b111" description="The last three samples."/>
  <variable name="line" type="uint1" shared="true" description="The pin without its spikes."/>
  <during effect="window = window &lt;&lt; 1 | rx; line = MAJORITY >> window"/>
  <during trigger="Read" effect="status = 0"/>
  <state name="Idle" initial="true">
    <transition to="Frame" guard="line == 0"/>
  </state>
  <state name="Frame">
    <variable name="bits" type="uint9" description="Shifted in from the top: the data, then the parity."/>
    <variable name="odd" type="uint1"/>
    <state name="StartBit" initial="true">
      <transition to="Bits" guard="line == 0"/>
      <transition to="Idle" description="It was noise."/>
    </state>
    <state name="Bits">
      <during trigger="every(BIT)" effect="bits = bits >> 1 | line &lt;&lt; 8; odd ^= line"/>
      <transition to="StopBit" trigger="after(9 * BIT)"/>
    </state>
    <state name="StopBit">
      <exit effect="data = bits; status |= READY | (status &amp; READY) * OVERRUN | odd * PARITY"/>
      <transition to="Idle" trigger="after(BIT)" guard="line == 1"/>
      <transition to="Break" trigger="after(BIT)" effect="status |= FRAMING"/>
    </state>
  </state>
  <state name="Break" description="No frame can start until the line is at rest again.">
    <transition to="Idle" guard="line == 1"/>
  </state>
</syncchart>

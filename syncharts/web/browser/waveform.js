// The signals over time, as a table: a column for each frame near the position.

// Every move makes the cells anew, so many signals leave room for fewer frames.
const FRAMES_AROUND = Math.max(20, Math.min(Math.floor(600 / TYPES.size), 100));

function showWaveform(table, { frames, position }) {
  const first = Math.max(0, position - FRAMES_AROUND);
  const shown = frames.slice(first, position + FRAMES_AROUND);

  function cell(tag, index, classes, content) {
    const made = element(tag, {}, content);
    const own = (made.dataset.position = first + index + 1);
    const all = { ...classes, current: own === position, future: own > position };
    made.className = Object.keys(all).filter((name) => all[name]).join(" ");
    return made;
  }

  function row(className, side, { name, type, isSteady }) {
    const isPresent = (frame) => Boolean(frame) && !frame.reset && Object.hasOwn(frame[side], name);
    // A value that is held from one instant to the next is written once.
    const isHeld = (index) => isSteady && isPresent(shown[index - 1]) && Object.is(shown[index][side][name], shown[index - 1][side][name]);
    const cells = shown.map((frame, index) => {
      const present = isPresent(frame);
      const rises = present && (type ? !isHeld(index) : !isPresent(shown[index - 1]));
      const falls = present && !isPresent(shown[index + 1]);
      const value = rises && type ? spellValue(frame[side][name], type) : "";
      return cell("td", index, { present, rises, falls }, element("div", {}, value));
    });
    return element("tr", { className }, element("th", { scope: "row" }, name), ...cells);
  }

  const heads = shown.map(({ reset, instant, repeat, error, isUnexpected }, index) => {
    const instants = repeat > 1 ? [instant - repeat + 1, instant] : [instant];
    const head = cell("th", index, { wrong: error || isUnexpected }, reset ? "reset" : instants.join("–"));
    if (PAGE.period && !reset) head.title = instants.map(timeOf).join(" to ");
    return head;
  });
  const inputs = PAGE.inputs.map((signal) => row("input", signal.isSensor ? "sensors" : "inputs", signal));
  const outputs = PAGE.outputs.map((signal) => row("output", "outputs", signal));
  table.replaceChildren(
    element("thead", {}, element("tr", {}, element("th"), ...heads)),
    element("tbody", {}, ...inputs, ...outputs),
  );
  const scroller = table.parentElement;
  scroller.scrollLeft = (heads[position - first - 1]?.offsetLeft ?? 0) - scroller.clientWidth * 0.7;
}

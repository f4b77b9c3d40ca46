// Reading and writing traces as .jsonl.

function parseTrace(text) {
  const lines = text.split(/\r\n?|\n/).map((line, index) => [line.trim(), index + 1]);
  let repeated = 0;
  return lines.filter(([line]) => line).map(([line, number]) => {
    const step = parseStep(line, number);
    repeated += step.repeat - 1;
    if (repeated > PAGE.mostRepeated) refuseLine(number, `the trace repeats more than ${PAGE.mostRepeated} instants, too many for a page`);
    return step;
  });
}

function refuseLine(line, message) {
  throw Object.assign(new Error(message), { step: { line } });
}

function parseStep(text, line) {
  const isObject = (value) => typeof value === "object" && value !== null && !Array.isArray(value);
  const quoted = text.replace(/"(?:[^"\\]|\\.)*"|-?Infinity|NaN/g, (word) => (word[0] === '"' ? word : `"${word}"`));
  let record = null;
  try {
    record = JSON.parse(quoted);
  } catch {
    // It is refused below.
  }
  const isUnderstood = (keys) => !keys.length || ["in", "out", "reset", "active", "terminated", "repeat"].some((key) => keys.includes(key));
  if (!isObject(record) || !isUnderstood(Object.keys(record)) || ![record.in, record.out].every((part) => isObject(part ?? {}))) {
    refuseLine(line, 'expected a line like {"in": {"A": true}}; for .esi and .eso, use syncharts draw --trace');
  }
  const { repeat = 1, terminated: ends } = record;
  const active = PAGE.isChart ? record.active : null;
  if (!Number.isInteger(repeat) || repeat < 1) refuseLine(line, '"repeat" must be a whole number from 1 up');
  if (typeof (ends ?? false) !== "boolean") refuseLine(line, '"terminated" must be true or false');
  if (!Array.isArray(active ?? [])) refuseLine(line, '"active" must be a list of the paths of states');
  for (const path of active ?? []) {
    if (!STATE_INDICES.get(path)) refuseLine(line, `"active" lists '${path}', which is not a state`);
  }
  const expected = record.out && mapSignals(record.out, fromTrace);
  return { line, reset: record.reset === true, inputs: mapSignals(record.in ?? {}, fromTrace), expected, active, ends, repeat };
}

function traceText(frames) {
  const record = ({ reset, inputs, outputs, states, terminated, error, repeat }) => {
    if (reset) return { reset };
    const active = PAGE.isChart ? states.map((state) => PAGE.states[state].path) : undefined;
    const results = error ? {} : { out: mapSignals(outputs, forTrace), active, terminated };
    return { in: mapSignals(inputs, forTrace), ...results, repeat: repeat > 1 ? repeat : undefined };
  };
  return frames.map((frame) => `${JSON.stringify(record(frame))}\n`).join("");
}

function saveTrace(frames) {
  const href = URL.createObjectURL(new Blob([traceText(frames)], { type: "application/jsonl" }));
  element("a", { href, download: PAGE.traceFile }).click();
  URL.revokeObjectURL(href);
}

// A run of the generated model, and a position in it. Going back costs nothing, since every frame is kept.
//
// A step is {reset: true} or {inputs, expected, active, ends, repeat}: the inputs; the outputs, the paths of states and
// the termination that a trace expects; and how many instants it stands for. Its frames add what came of it: the
// outputs, the values of the sensors, the indices of the active states, of the final states reached and of the fired
// transitions, or the error with which the run ends. Many repeated instants that are alike share one frame, whose
// `instant` is the last of them.

const SENSORS = PAGE.inputs.filter(({ isSensor }) => isSensor);
const BLANK = {
  instant: 0, repeat: 1, inputs: {}, outputs: {}, states: [], finals: [], awaited: [], fired: [], terminated: false,
  sensors: Object.fromEntries(SENSORS.map(({ name, zero }) => [name, zero])),
};
const STATE_INDICES = new Map(PAGE.states.map(({ path }, index) => [path, index]));
const PROBES = new Map(PAGE.probes);
const FEW_REPEATS = 10;

class Session {
  frames = [];
  position = 0;

  constructor(makeModel) {
    this.makeModel = makeModel;
    this.model = makeModel();
  }

  get current() {
    return this.frames[this.position - 1] ?? BLANK;
  }

  moveTo(position) {
    this.position = Math.max(0, Math.min(position, this.frames.length));
  }

  // Takes the place of whatever lay ahead. Wrong inputs throw, and change nothing.
  step(inputs) {
    if (this.position < this.frames.length) {
      this.load([...this.frames.slice(0, this.position), { inputs }]);
    } else {
      this.frames.push(react(this.model, { inputs }, this.current));
    }
    this.position = this.frames.length;
  }

  // Goes on from the last frame for so many instants, or up to one of which `isLast` holds.
  run(inputs, repeat, isLast) {
    if (!this.current.error) addFrames(this.frames, this.model, { inputs, repeat }, isLast);
    this.position = this.frames.length;
  }

  // If a step has wrong inputs, the error carries it, and nothing changes.
  load(steps) {
    const [model, frames] = [this.makeModel(), []];
    for (const step of steps) {
      addFrames(frames, model, step);
      if (frames.at(-1).error) break;
    }
    Object.assign(this, { model, frames, position: 0 });
  }
}

function addFrames(frames, model, step, isLast = () => false) {
  const { repeat = 1 } = step;
  for (let count = 0; count < repeat; count++) {
    const before = frames.at(-1) ?? BLANK;
    const frame = react(model, step, before);
    if (count && repeat > FEW_REPEATS && areAlike(frame, before)) {
      before.instant++;
      before.repeat++;
    } else {
      frames.push(frame);
    }
    if (frame.error || isLast(frame, before)) break;
  }
}

const areEqual = (some, others) => some.length === others.length && some.every((one, index) => Object.is(one, others[index]));

function areAlike(frame, before) {
  const sameOutputs = Object.keys(frame.outputs).length === Object.keys(before.outputs).length;
  return sameOutputs && !frame.error && !frame.reset && areEqual(frame.fired, before.fired) && !differs(frame, before);
}

// Whether the states have changed, or an output is new or has another value.
function differs(frame, before) {
  const isNew = (name) => !Object.hasOwn(before.outputs, name) || !Object.is(frame.outputs[name], before.outputs[name]);
  return frame.terminated !== before.terminated || !areEqual(frame.states, before.states) || Object.keys(frame.outputs).some(isNew);
}

function react(model, step, before) {
  if (step.reset) {
    model.reset();
    return { ...BLANK, reset: true };
  }
  const isPresent = ([name, value]) => value !== false || TYPES.get(name);
  const inputs = Object.fromEntries(Object.entries(step.inputs).filter(isPresent));
  const frame = { ...BLANK, instant: before.instant + 1, inputs, expected: step.expected, active: step.active, ends: step.ends };
  const sensed = SENSORS.filter(({ name }) => Object.hasOwn(inputs, name)).map(({ name }) => [name, inputs[name]]);
  frame.sensors = sensed.length ? { ...before.sensors, ...Object.fromEntries(sensed) } : before.sensors;
  let present;
  try {
    present = Object.entries(model.step(step.inputs));
  } catch (error) {
    if (error.name === "ReactionError") return { ...frame, error: error.message };
    throw Object.assign(error, { step });
  }
  frame.outputs = Object.fromEntries(present.filter(([name]) => !PROBES.has(name)));
  frame.fired = present.filter(([name]) => PROBES.has(name)).map(([name]) => PROBES.get(name));
  frame.states = model.activeStates.map((path) => STATE_INDICES.get(path));
  findFinals(frame, before);
  frame.terminated = model.terminated;
  frame.unmet = unmetExpectation(frame);
  frame.isUnexpected = Boolean(frame.unmet);
  return frame;
}

// What the trace expects of an instant and does not get, in words; or nothing.
function unmetExpectation({ expected, outputs, active, states, ends, terminated }) {
  if (expected && !isAsExpected(expected, outputs)) return `these outputs: ${spellSignals(expected)}`;
  const wanted = new Set(active?.map((path) => STATE_INDICES.get(path)));
  if (active && (wanted.size !== states.length || !states.every((state) => wanted.has(state)))) {
    return `these states: ${active.join(", ") || "none"}`;
  }
  return (ends ?? terminated) === terminated ? "" : `that the model has ${ends ? "" : "not "}terminated`;
}

// Control does not rest in a final state, so the model cannot tell of it. It is the last one entered in an idle region.
// One that a non-instantaneous transition reaches across levels is awaited for as long as that is under way.
function findFinals(frame, before) {
  const { states, fired } = frame;
  const entered = fired.map((transition) => PAGE.transitions[transition]).filter(({ target }) => PAGE.states[target].final);
  if (!entered.length && !before.finals.length && !before.awaited.length) return;
  const active = new Set([0, ...states]);
  const busy = new Set(states.map((state) => PAGE.states[state].region));
  const arrivals = [...before.awaited, ...entered];
  const byRegion = new Map([...before.finals, ...arrivals.map(({ target }) => target)].map((state) => [PAGE.states[state].region, state]));
  frame.finals = [...byRegion.values()].filter((state) => !busy.has(PAGE.states[state].region) && active.has(PAGE.states[state].parent));
  const parents = new Set(states.map((state) => PAGE.states[state].parent));
  frame.awaited = arrivals.filter(({ waitsIn }) => active.has(waitsIn) && !parents.has(waitsIn));
}

// What every model needs around its machine.
//
// machine(link) gives reset(), react(given, out, events), alive(), and the threads that tell where control rests.
// `given` and `out` hold the values of the present signals by number.

class ReactionError extends Error {
  name = "ReactionError";
}

// Unlike Math.min and Math.max, these keep the earlier value where there is no order.
const min = (earlier, later) => (later < earlier ? later : earlier);
const max = (earlier, later) => (later > earlier ? later : earlier);

// A count outside 0 to 31 shifts everything out. The caller wraps the result.
const shiftLeft = (number, count) => (count >= 0 && count < 32 ? number << count : 0);
const shiftRight = (number, count) => Math.floor(number / 2 ** (count >= 0 && count < 32 ? count : 32));

// A real number as an integer within the limits. NaN and -0 give 0.
const saturate = (number, least, greatest) => Math.trunc(Math.min(Math.max(number, least), greatest)) || 0;

// Values of a host type are equal if they hold the same data.
function same(left, right) {
  if (left === right) return true;
  if (!left || !right || typeof left !== "object" || typeof right !== "object") return false;
  const keys = Object.keys(left);
  return keys.length === Object.keys(right).length && keys.every((key) => same(left[key], right[key]));
}

// For each base type, the value as the type holds it, or undefined if it is of another type.
const FITTINGS = new Map([
  ["integer", (value) => (Number.isInteger(value) ? value | 0 : undefined)],
  ["float", (value) => (typeof value === "number" ? Math.fround(value) : undefined)],
  ["double", (value) => (typeof value === "number" ? value : undefined)],
  ["boolean", (value) => (typeof value === "boolean" ? value : undefined)],
  ["string", (value) => (typeof value === "string" ? value : undefined)],
]);
for (let width = 1; width <= 32; width++) {
  const unused = 32 - width;
  FITTINGS.set(`uint${width}`, (value) => (Number.isInteger(value) ? (value << unused) >>> unused : undefined));
  if (width === 1 || width === 32) continue;
  FITTINGS.set(`int${width}`, (value) => (Number.isInteger(value) ? (value << unused) >> unused : undefined));
}

// A declared type is an object with a name. An enum has members too: users see their names, and the machine positions.
const isHostType = (type) => typeof type === "object" && !type.members;
const forUser = (type, value) => (type?.members ? type.members[value] : value);

function fitted(type, value) {
  if (!type.members) return FITTINGS.get(type)(value);
  return type.members.includes(value) ? type.members.indexOf(value) : undefined;
}

const shown = (value) => (typeof value === "string" ? JSON.stringify(value) : String(value));

// The machine's way to the host and to failure. A site has the name of a host object, or a message, as its text.
class Link {
  constructor(sites, host) {
    this.sites = sites;
    this.host = host;
    const needed = sites.filter(({ kind }) => kind !== "fault" && kind !== "task");
    const missing = new Set(needed.filter((site) => !this.provides(site)).map(({ text }) => text));
    if (missing.size) throw new TypeError(`the host provides no ${[...missing].join(", ")}`);
  }

  provides({ kind, text }) {
    const provided = this.host[text];
    return provided !== Object.prototype[text] && (kind === "constant" || typeof provided === "function");
  }

  fail(site, message = this.sites[site].text, options = undefined) {
    throw new ReactionError(`${this.sites[site].place}: ${message}`, options);
  }

  divisor(value, site) {
    return value === 0 ? this.fail(site) : value;
  }

  // The value of a constant or a function, or the list of new values for the references of a procedure or a task.
  call(site, values) {
    const { kind, text, results, given } = this.sites[site];
    if (given) values = values.map((value, index) => forUser(given[index], value));
    let result;
    try {
      result = kind === "constant" ? this.host[text] : this.host[text](...values);
    } catch (cause) {
      this.fail(site, `the host's '${text}' threw ${cause}`, { cause });
    }
    if (results.length > 1 && !(Array.isArray(result) && result.length === results.length)) {
      this.fail(site, `the host's '${text}' gave ${shown(result)}, not an array of ${results.length} values`);
    }
    const held = results.map((type, index) => {
      const value = results.length > 1 ? result[index] : result;
      if (isHostType(type)) return value;
      return (
        fitted(type, value) ??
        this.fail(site, `the host's '${text}' gave ${shown(value)}, which is not of type ${type.name ?? type}`)
      );
    });
    return kind === "constant" || kind === "function" ? held[0] : held;
  }
}

// One case of an exec. Only the end of an instant tells the host, so a task started and aborted at once never runs.
class Task {
  running = false;
  resumed = false;
  started = null;
  outcome = null;

  constructor(signal, link, site) {
    Object.assign(this, { signal, link, site });
  }

  start(values) {
    this.started = values;
  }

  resume() {
    this.resumed = true;
  }

  results() {
    const { text, results } = this.link.sites[this.site];
    if (this.outcome || !results.length) return this.outcome ?? [];
    return this.link.fail(this.site, `the task '${text}' returns, and the host provides no code for its results`);
  }

  endInstant(rests, returned, events) {
    const { started, resumed, running, link, site } = this;
    Object.assign(this, { started: null, resumed: false, running: rests });
    if (rests && !started) {
      if (!resumed) events.push(["suspend", this.signal]);
      return;
    }
    if (running && !returned) events.push(["kill", this.signal]);
    if (rests) events.push(["start", this.signal]);
    this.outcome = rests && link.provides(link.sites[site]) ? link.call(site, started) : null;
  }
}

function inputValue(name, type, value) {
  if (type && isHostType(type)) return value;
  const held = fitted(type ?? "boolean", value);
  if (held === undefined || (held !== value && /^u?int/.test(type))) {
    throw new TypeError(`input '${name}' takes ${wanted(type)}, but is given ${shown(value)}`);
  }
  return held;
}

function wanted(type) {
  if (!type) return "true or false";
  if (type.members) return `one of ${type.members.map(shown).join(", ")}`;
  return type === "integer" ? "a 32-bit integer" : `${type.startsWith("int") ? "an" : "a"} ${type}`;
}

function checkRelation([kind, names], isPresent) {
  const count = names.filter(isPresent).length;
  if (kind === "#" ? count > 1 : isPresent(names[0]) && count < 2) {
    throw new TypeError(`the inputs break the relation ${names.join(` ${kind} `)}`);
  }
}

function modelClass(machine, model) {
  const numbers = new Map(model.inputs.map(([name], number) => [name, number]));

  function numbered(inputs) {
    const given = [];
    for (const [name, value] of Object.entries(inputs)) {
      const number = numbers.get(name);
      if (number === undefined) throw new TypeError(`unknown input '${name}'`);
      const type = model.inputs[number][1];
      const held = inputValue(name, type, value);
      if (type || held) given[number] = held;
    }
    for (const relation of model.relations) checkRelation(relation, (name) => numbers.get(name) in given);
    return given;
  }

  class Model {
    #machine;
    #events;
    #failed;

    constructor(host = {}) {
      this.#machine = machine(new Link(model.sites, host));
      this.reset();
    }

    reset() {
      this.#machine.reset();
      this.#events = [];
      this.#failed = false;
    }

    step(inputs = {}) {
      if (this.#failed) throw new Error("an earlier instant did not finish; call reset() first");
      const given = numbered(inputs);
      const out = {};
      this.#events = [];
      this.#failed = true;
      this.#machine.react(given, out, this.#events);
      this.#failed = false;
      const named = ([name, type], value) => [name, forUser(type, value)];
      return Object.fromEntries(Object.entries(out).map(([number, value]) => named(model.outputs[number], value)));
    }

    get terminated() {
      return !this.#machine.alive();
    }

    get activeStates() {
      const active = new Set();
      const pending = [...this.#machine.roots];
      while (pending.length) {
        const [key, cases] = this.#machine.threads[pending.pop()];
        const [states, threads] = cases[Number(key())] ?? [[], []];
        for (let state of states) for (; state; state = model.states[state][1]) active.add(state);
        for (const thread of threads) pending.push(thread);
      }
      return [...active].sort((one, other) => one - other).map((state) => model.states[state][0]);
    }

    get taskEvents() {
      return [...this.#events];
    }
  }
  return Object.defineProperty(Model, "name", { value: model.name });
}

// A chart, and beside it the chart with probes, from which a third model evaluates the assertions and assumptions.

class ChartWithAssertions {
  constructor(host = {}) {
    this.hosts = new SharedHost(host);
    this.chart = new Model(this.hosts.recording);
    this.probed = new CHECKS.Probed(this.hosts.replaying);
    this.evaluation = new CHECKS.Evaluation(host);
  }

  step(inputs) {
    this.hosts.forget();
    const outputs = this.chart.step(inputs);
    const broken = this.evaluation.step(observations(inputs, this.probed.step(inputs), this.probed.activeStates));
    const [, message] = CHECKS.messages.find(([name]) => Object.hasOwn(broken, name)) ?? [];
    if (message) throw Object.assign(new Error(message), { name: "ReactionError" });
    return outputs;
  }

  reset() {
    for (const model of [this.chart, this.probed, this.evaluation]) model.reset();
  }

  get activeStates() {
    return this.chart.activeStates;
  }

  get terminated() {
    return this.chart.terminated;
  }
}

// The sensors of the evaluation. One for a value that the instant does not show keeps its last.
function observations(given, emitted, active) {
  const isGiven = (name) => Object.hasOwn(given, name) && (given[name] !== false || TYPES.get(name));
  const seen = {};
  for (const { name, isValue, inputs, outputs, paths } of CHECKS.sensors) {
    const values = outputs.filter((one) => Object.hasOwn(emitted, one)).map((one) => emitted[one]);
    values.push(...inputs.filter(isGiven).map((one) => given[one]));
    if (!isValue) seen[name] = values.length > 0 || paths.some((path) => active.includes(path));
    else if (values.length) seen[name] = values[0];
  }
  return seen;
}

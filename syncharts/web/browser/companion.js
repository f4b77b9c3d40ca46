// An Esterel program and its chart, run side by side: the one lights up the text, and the other the diagram.
//
// Only the program calls the host's procedures and tasks. The chart makes the same calls, and gets the same results.

class ProgramWithChart {
  constructor(host = {}) {
    const results = [];
    const [recording, replaying] = [Object.create(host), Object.create(host)];
    for (const name of PAGE.routines.filter((routine) => typeof host[routine] === "function")) {
      const own = [];
      results.push(own);
      Object.defineProperty(recording, name, { value: (...values) => own[own.push(host[name](...values)) - 1] });
      Object.defineProperty(replaying, name, { value: () => own.shift() });
    }
    Object.assign(this, { results, program: new Model(recording), chart: new ChartModel(replaying) });
  }

  step(inputs) {
    for (const own of this.results) own.length = 0;
    const outputs = this.program.step(inputs);
    const probes = Object.entries(this.chart.step(inputs)).filter(([name]) => PROBES.has(name));
    return { ...outputs, ...Object.fromEntries(probes) };
  }

  reset() {
    this.program.reset();
    this.chart.reset();
  }

  get activeStates() {
    return [...this.chart.activeStates, ...this.program.activeStates];
  }

  get terminated() {
    return this.program.terminated;
  }
}

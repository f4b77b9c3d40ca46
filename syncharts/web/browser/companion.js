// An Esterel program and its chart, run side by side: the one lights up the text, and the other the diagram.
//
// Only the program calls the host's procedures and tasks. The chart makes the same calls, and gets the same results.

// Two hosts for models that behave alike: one calls the routines, and the other repeats their results of this instant.
class SharedHost {
  results = [];

  constructor(host) {
    [this.recording, this.replaying] = [Object.create(host), Object.create(host)];
    for (const name of PAGE.routines.filter((routine) => typeof host[routine] === "function")) {
      const own = [];
      this.results.push(own);
      Object.defineProperty(this.recording, name, { value: (...values) => own[own.push(host[name](...values)) - 1] });
      Object.defineProperty(this.replaying, name, { value: () => own.shift() });
    }
  }

  forget() {
    for (const own of this.results) own.length = 0;
  }
}

class ProgramWithChart {
  constructor(host = {}) {
    this.hosts = new SharedHost(host);
    this.program = new Model(this.hosts.recording);
    this.chart = new ChartModel(this.hosts.replaying);
  }

  step(inputs) {
    this.hosts.forget();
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

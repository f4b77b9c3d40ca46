// Time in the unit of the model's period, and the lengths of waits.

// The time of an instant since the first.
const timeOf = (instant) => `${(instant - 1) * PAGE.period.count} ${PAGE.period.unit}`;

// A number of instants, or a duration, which is rounded up to whole instants.
function instantsIn(text) {
  const [, whole, fraction = "", unit] = /^\s*(\d+)(?:\.(\d+))?\s*([a-z]*)\s*$/.exec(text) ?? [];
  const units = new Map(PAGE.units);
  let instants = unit === "" && !fraction ? Number(whole) : 0;
  if (units.has(unit)) {
    if (!PAGE.period) throw new Error("the model has no period; give a number of instants, as in 100");
    const period = BigInt(PAGE.period.count) * BigInt(units.get(PAGE.period.unit)) * 10n ** BigInt(fraction.length);
    instants = Number((BigInt(whole + fraction) * BigInt(units.get(unit)) + period - 1n) / period);
  }
  if (!instants) throw new Error(`say how long to run, as in 100${PAGE.period ? " or 10 s" : ""}`);
  if (instants > PAGE.mostRepeated) throw new Error(`that is ${instants} instants, and a page runs at most ${PAGE.mostRepeated} at once`);
  return instants;
}

// The values of signals as people type and read them, and as traces hold them.

const isReal = (type) => type === "float" || type === "double";
const NOT_FINITE = new Map([["nan", NaN], ["inf", Infinity], ["infinity", Infinity], ["-inf", -Infinity], ["-infinity", -Infinity]]);
const TYPES = new Map([...PAGE.inputs, ...PAGE.outputs].map(({ name, type }) => [name, type]));
const ENUMS = new Map(PAGE.enums);
const RANGES = new Map(PAGE.ranges);

function mapSignals(signals, change) {
  return Object.fromEntries(Object.entries(signals).map(([name, value]) => [name, change(value, TYPES.get(name))]));
}

// What is not of the type stays text, for the model to refuse.
function typedValue(text, type) {
  if (type === "string" || ENUMS.has(type)) return text;
  if (RANGES.has(type) || isReal(type)) return text.trim() && !isNaN(text) ? Number(text) : fromTrace(text, type);
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

function fromTrace(value, type) {
  if (ENUMS.has(type) && typeof value === "string" && value.startsWith(`${type}.`)) return value.slice(type.length + 1);
  return isReal(type) && typeof value === "string" ? (NOT_FINITE.get(value.toLowerCase()) ?? value) : value;
}

// JSON has only finite numbers, and a float needs fewer digits than the double that holds it.
function forTrace(value, type) {
  if (!isReal(type) || typeof value !== "number") return value;
  if (!Number.isFinite(value)) return String(value);
  const roundings = type === "float" ? [6, 7, 8, 9].map((digits) => Number(value.toPrecision(digits))) : [];
  return roundings.find((rounded) => Math.fround(rounded) === Math.fround(value)) ?? value;
}

function spellValue(value, type) {
  if (ENUMS.get(type)?.includes(value)) return value;
  return isReal(type) ? String(forTrace(value, type)) : JSON.stringify(value);
}

function spellSignals(signals) {
  const spell = ([name, value]) => (TYPES.get(name) && value !== null ? `${name}(${spellValue(value, TYPES.get(name))})` : name);
  return Object.entries(signals).map(spell).join(" ") || "none";
}

// An expected null stands for any value.
function isAsExpected(expected, actual) {
  const wanted = Object.entries(expected).filter(([name, value]) => value !== false || TYPES.get(name));
  const matches = ([name, value]) => {
    if (!Object.hasOwn(actual, name)) return false;
    const [relative, absolute] = PAGE.tolerance;
    const isClose = Math.abs(value - actual[name]) <= Math.max(relative * Math.abs(value), absolute);
    const type = TYPES.get(name);
    return value === null || spellValue(value, type) === spellValue(actual[name], type) || (isReal(type) && isClose);
  };
  return wanted.length === Object.keys(actual).length && wanted.every(matches);
}

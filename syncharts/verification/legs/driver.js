// Drives a generated model by the protocol of driver_process.py: node driver.js MODEL.js INTERFACE.json
"use strict";

const fs = require("fs");
const v8 = require("v8");

const about = JSON.parse(fs.readFileSync(process.argv[3], "utf8"));
const chunk = Buffer.alloc(1 << 16);
let unread = "";
let unsent = "";

function patiently(transfer) {
  for (;;) {
    try {
      return transfer();
    } catch (error) {
      if (error.code !== "EAGAIN") throw error;
    }
  }
}

function receive() {
  for (let bytes = Buffer.from(unsent); bytes.length; ) bytes = bytes.subarray(patiently(() => fs.writeSync(1, bytes)));
  unsent = "";
  while (!unread.includes("\n")) {
    const size = patiently(() => fs.readSync(0, chunk));
    if (!size) process.exit();
    unread += chunk.toString("latin1", 0, size);
  }
  const end = unread.indexOf("\n");
  const words = unread.slice(0, end).split(" ");
  unread = unread.slice(end + 1);
  return words;
}

const say = (...words) => (unsent += `${words.join(" ")}\n`);

function encode(type, value) {
  if (Array.isArray(type)) return type.indexOf(value);
  if (type === "string") return `x${Buffer.from(value).toString("hex")}`;
  if (type === "boolean") return typeof value === "boolean" ? Number(value) : `(${value})`;
  if (type !== "float" && type !== "double") return value ?? 0;
  const bits = Buffer.alloc(8);
  bits.writeDoubleBE(value);
  return bits.toString("hex");
}

function decode(type, word) {
  if (Array.isArray(type)) return type[word];
  if (type === "string") return Buffer.from(word.slice(1), "hex").toString();
  if (type === "boolean") return word === "1";
  return type === "float" || type === "double" ? Buffer.from(word, "hex").readDoubleBE() : Number(word);
}

function ask(number, values) {
  const { parameters, results } = about.host[number];
  say("C", number, ...parameters.map((type, index) => encode(type, values[index])));
  const words = receive();
  const decoded = results.map((type, index) => decode(type, words[index]));
  return decoded.length === 1 ? decoded[0] : decoded;
}

const host = {};
about.host.forEach(({ kind, name }, number) => {
  const value = (...values) => ask(number, values);
  if (kind !== "equality") Object.defineProperty(host, name, kind === "constant" ? { get: value } : { value });
});

// The class has no way to save its state, so one line is added that reaches into the closure which holds it.
const opening = /^ *function machine\(link\) \{\n((?: *let .*;\n)*)/m;
const text = fs.readFileSync(process.argv[2], "utf8");
const variables = opening.exec(text)[1].match(/\b(?:v_\w*|task\d+)\b/g) ?? [];
const data = variables.filter((name) => name.startsWith("v_"));
const tasks = variables.filter((name) => !name.startsWith("v_"));
const access = `reveal(() => [[${data}], [${tasks}]], (saved) => { [${data}] = saved; }, (code) => { same = code; });\n`;

let read;
let write;
function reveal(reader, writer, replaceEquality) {
  [read, write] = [reader, writer];
  const number = about.host.findIndex(({ kind }) => kind === "equality");
  replaceEquality((left, right) => ask(number, [left, right]));
}

const loaded = { exports: {} };
new Function("module", "reveal", text.replace(opening, (found) => found + access))(loaded, reveal);

let model;
let failed = false;

function save() {
  const [values, records] = read();
  return v8.serialize([values, records.map(({ running, outcome }) => [running, outcome])]).toString("hex");
}

function restore(state) {
  if (!model) model = new loaded.exports(host);
  else if (state === "-" || failed) model.reset();
  if (state === "-") return;
  const [values, records] = v8.deserialize(Buffer.from(state, "hex"));
  write(values);
  read()[1].forEach((task, index) => ([task.running, task.outcome] = records[index]));
}

function instant([state, ...words]) {
  const inputs = Object.create(null);
  for (const [name, type] of about.inputs) if (words.shift() === "1") inputs[name] = type ? decode(type, words.shift()) : true;
  for (const [name, type] of about.sensors) inputs[name] = decode(type, words.shift());
  restore(state);
  const outputs = model.step(inputs);
  about.outputs.forEach(([name, type], number) => {
    if (Object.hasOwn(outputs, name)) say("O", number, ...(type ? [encode(type, outputs[name])] : []));
  });
  for (const path of model.activeStates) say("A", states.get(path));
  for (const [event, name] of model.taskEvents) say("T", about.events.indexOf(event), about.tasks.indexOf(name));
  say(".", Number(model.terminated), save());
}

const states = new Map(about.states.map((path, number) => [path, number]));
for (;;) {
  const request = receive();
  try {
    instant(request);
    failed = false;
  } catch (error) {
    failed = true;
    say("E", encode("string", error.name === "ReactionError" ? error.message : String(error)));
    say(".", 0, "-");
  }
}

// Connects the controls to a session, and the session to what shows it.

const PLAY_INTERVAL = 700;
const ZOOM_STEP = 1.25;

const listing = new Listing(byId("listing"));
const highlights = new Highlights(listing);
const panel = new InputPanel(byId("inputs"));
const viewport = byId("diagram").firstElementChild && new Viewport(byId("diagram"));
let session = null;
let player = null;

function showSession() {
  const { current, position, frames } = session;
  highlights.show(current);
  showWaveform(byId("waveform"), session);
  byId("instant").textContent = current.instant;
  if (PAGE.period) byId("time").textContent = current.instant ? timeOf(current.instant) : "none";
  panel.showSensors(current);
  byId("outputs").textContent = spellSignals(current.outputs);
  const paths = current.states.map((state) => PAGE.states[state]).filter(({ isDrawnOnly }) => !isDrawnOnly).map(({ path }) => path).join(", ");
  byId("states").textContent = current.terminated ? "terminated" : paths || "none";
  byId("message").textContent = complaint(current);
  byId("step").disabled = byId("run").disabled = Boolean(current.error);
  byId("back").disabled = position === 0;
  byId("forward").disabled = position === frames.length;
  byId("play").disabled = byId("save").disabled = frames.length === 0;
  byId("play").textContent = player ? "Pause" : "Play";
}

function complaint({ instant, repeat, error, unmet }) {
  if (error) return `Instant ${instant} failed: ${error}. Go back, or reset.`;
  return unmet ? `In instant ${instant - repeat + 1}, the trace expects ${unmet}` : "";
}

// Whatever the user does stops the playing, and a mistake costs only a message.
function act(action, file = "") {
  clearInterval(player);
  player = null;
  let problem = "";
  try {
    action();
  } catch (error) {
    problem = file ? `${file}:${error.step?.line}: ${error.message}` : error.message;
  }
  showSession();
  if (problem) byId("message").textContent = problem;
}

function step() {
  session.step(panel.read());
  if (!byId("keep").checked) panel.clear();
}

// The first instant is a step. Without a length, it goes on until something happens.
function run() {
  const length = byId("length").value;
  const instants = length.trim() ? instantsIn(length) : PAGE.mostRepeated;
  const isLast = (frame, before) => !length.trim() && (frame.fired.length > 0 || differs(frame, before));
  const before = session.current;
  step();
  if (isLast(session.current, before)) return;
  panel.showSensors(session.current);
  session.run(panel.read(), instants - 1, isLast);
  const hasHappened = length.trim() || session.current.error || session.current.instant < before.instant + instants;
  if (!hasHappened) throw new Error(`Nothing has happened in ${instants} instants.`);
}

function reset() {
  session.load([]);
  panel.clear();
}

// It stops at the end, and where the model is not as the trace expects.
function play() {
  if (session.position === session.frames.length) session.moveTo(0);
  player = setInterval(() => {
    session.moveTo(session.position + 1);
    if (session.position === session.frames.length || session.current.isUnexpected) act(() => {});
    else showSession();
  }, PLAY_INTERVAL);
}

async function loadFile() {
  const [file] = byId("file").files;
  if (!file) return;
  const text = await file.text();
  byId("file").value = "";
  act(() => session.load(parseTrace(text)), file.name);
}

function connectSession() {
  const moveTo = (position) => act(() => session.moveTo(position));
  byId("controls").onsubmit = (event) => {
    event.preventDefault();
    act(step);
  };
  byId("run").onclick = () => act(run);
  byId("length").onkeydown = (event) => {
    if (event.key !== "Enter") return;
    event.preventDefault();
    byId("run").click();
  };
  byId("back").onclick = () => moveTo(session.position - 1);
  byId("forward").onclick = () => moveTo(session.position + 1);
  byId("play").onclick = () => act(player ? () => {} : play);
  byId("reset").onclick = () => act(reset);
  byId("save").onclick = () => saveTrace(session.frames);
  byId("load").onclick = () => byId("file").click();
  byId("file").onchange = loadFile;
  byId("waveform").onclick = ({ target }) => {
    const cell = target.closest("[data-position]");
    if (cell) moveTo(Number(cell.dataset.position));
  };
  act(() => session.load(PAGE.trace));
}

function connectViewport() {
  byId("zoom-in").onclick = () => viewport.zoom(ZOOM_STEP);
  byId("zoom-out").onclick = () => viewport.zoom(1 / ZOOM_STEP);
  byId("zoom-fit").onclick = () => viewport.fit();
}

function shortcuts() {
  const buttons = {
    "enter": "step", "arrowleft": "back", "arrowright": "forward", "g": "run", "p": "play", "r": "reset",
    "+": "zoom-in", "=": "zoom-in", "-": "zoom-out", "0": "zoom-fit",
  };
  const actions = new Map(Object.entries(buttons).map(([key, id]) => [key, () => byId(id).click()]));
  for (let digit = 1; digit <= 9; digit++) actions.set(String(digit), () => panel.toggle(digit - 1));
  actions.set("home", () => session && act(() => session.moveTo(0)));
  actions.set("end", () => session && act(() => session.moveTo(Infinity)));
  return actions;
}

if (viewport) connectViewport();
else byId("picture").hidden = true;
for (const part of document.querySelectorAll(".timed")) part.hidden = !PAGE.period;
byId("length").title = `How many instants to run${PAGE.period ? ", or how long, as in 10 s" : ""}`;
bindKeys(shortcuts(), viewport);
try {
  session = new Session(() => new (ChartModel ? ProgramWithChart : CHECKS ? ChartWithAssertions : Model)(window.hostCode));
} catch (error) {
  byId("message").textContent = `This page cannot simulate: ${error.message}. Draw it with --host FILE.js.`;
  for (const id of ["inputs", "transport", "load", "save"]) byId(id).disabled = true;
}
if (session) connectSession();

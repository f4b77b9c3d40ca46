"""A plain interpreter of the SCXML that random_scxml.py writes, and the same run on an imported chart.

It follows appendix D of the Recommendation on one configuration, and shares nothing with the importer.
"""

import math
import re
from collections import deque
from itertools import count
from xml.etree import ElementTree

_STATES = ("state", "parallel", "final")
_PYTHON = {"===": "==", "!==": "!=", "!=": "!=", "&&": " and ", "||": " or ", "!": " not ", "Math.": ""}


def matches(descriptor, event):
    descriptor = descriptor.removesuffix(".*")
    return descriptor == "*" or f"{event}.".startswith(f"{descriptor}.")


def chart_run(model, events, engine="chart"):
    """For the start and for each event, the active states and the outputs. None is an instant without an event."""
    names = {port.name for port in model.inputs}
    simulator, run = model.simulator(engine), []
    for event in [None, *events]:
        tokens = event.split(".") if event else []
        given = {"_".join(tokens[:length]) for length in range(1, len(tokens) + 1)} | {"any_event" * bool(event)}
        outputs = simulator.step(dict.fromkeys(given & names, True))
        run.append(({path.rpartition("/")[2] for path in simulator.active_states}, set(outputs)))
    return run


def atomic_part(text, run):
    """The run with its atomic states alone. A part of a parallel state may be only a region in the chart."""
    interpreter = _Interpreter(text)
    atomic = {name for name, state in interpreter.by_id.items() if not interpreter.children(state)}
    return [(states & atomic, outputs) for states, outputs in run]


def scxml_run(text, events, *, deepest_first=False):
    """The same from the document itself, with all its active states. An instant is a millisecond.

    With `deepest_first`, selected transitions are ordered as by Qt, where the Recommendation has document order.
    """
    interpreter = _Interpreter(text, deepest_first=deepest_first)
    return [interpreter.instant(event) for event in [None, *events]]


class _Interpreter:
    def __init__(self, text, *, deepest_first=False):
        self.deepest_first = deepest_first
        self.root = ElementTree.fromstring(re.sub(r' xmlns="[^"]*"', "", text))
        self.parent = {child: node for node in self.root.iter() for child in node}
        self.order = {node: place for place, node in enumerate(self.root.iter())}
        self.by_id = {node.get("id"): node for node in self.root.iter() if node.tag in (*_STATES, "history")}
        self.active, self.history, self.queue, self.outputs, self.timers = set(), {}, deque(), set(), {}
        self.data = {"true": True, "false": False, "rem": math.fmod, "In": lambda id: self.by_id[id] in self.active}
        for datum in self.root.iter("data"):
            self.data[datum.get("id")] = self.value(datum.get("expr", "0"))
        self.time, self.running = -1, True

    def instant(self, event):
        self.time += 1
        self.outputs = set()
        if not self.time:
            self.enter([(self.root, self.initial(self.root)[0])])
        elif event and self.running:
            self.microstep(self.select(event))
        self.settle()
        for send in sorted(self.timers, key=self.order.get):
            if self.timers.get(send) == self.time and self.running:
                self.queue.append(send.get("event"))
                self.settle()
        return {one.get("id") for one in self.active}, self.outputs

    def settle(self):
        for steps in count():
            if steps > 1000:
                raise RecursionError("the macrostep does not end")
            if not self.running:
                for state in sorted(self.active, key=self.order.get, reverse=True):
                    self.run_all(state, "onexit")
                self.active = set()
                return
            selected = self.select(None)
            if not selected and not self.queue:
                return
            self.microstep(selected or self.select(self.queue.popleft()))

    # The tree

    def children(self, state):
        return [child for child in state if child.tag in _STATES]

    def ancestors(self, node):
        return [self.parent[node], *self.ancestors(self.parent[node])] if node in self.parent else []

    def is_compound(self, state):
        return state.tag in ("state", "scxml") and bool(self.children(state))

    def targets(self, transition):
        return [self.by_id[name] for name in transition.get("target", "").split()]

    def initial(self, state):
        if (transition := state.find("initial/transition")) is not None:
            return self.targets(transition), list(transition)
        return [self.by_id[name] for name in state.get("initial", "").split()] or self.children(state)[:1], []

    def effective(self, targets):
        states = []
        for target in targets:
            is_history = target.tag == "history"
            states += (self.history.get(target) or self.effective(self.targets(target[0]))) if is_history else [target]
        return states

    def domain(self, transition):
        source, targets = self.parent[transition], self.effective(self.targets(transition))
        own = [source] if transition.get("type") == "internal" else []
        around = [one for one in own + self.ancestors(source) if self.is_compound(one)]
        return next(one for one in around if all(one in self.ancestors(target) for target in targets))

    def exit_set(self, transition):
        if not self.targets(transition):
            return set()
        return {state for state in self.active if self.domain(transition) in self.ancestors(state)}

    # A microstep

    def select(self, event):
        enabled = []
        for state in sorted([one for one in self.active if not self.children(one)], key=self.order.get):
            own = [one for source in (state, *self.ancestors(state)) for one in source.findall("transition")]
            for transition in own:
                descriptors = transition.get("event", "").split()
                takes = any(matches(one, event) for one in descriptors) if event else not descriptors
                if takes and self.value(transition.get("cond", "true")):
                    enabled += [transition] * (transition not in enabled)
                    break
        if self.deepest_first:
            enabled.sort(key=lambda one: (-len(self.ancestors(one)), self.order[one]))
        kept = []
        for transition in enabled:
            rivals = [one for one in kept if self.exit_set(one) & self.exit_set(transition)]
            if all(self.parent[one] in self.ancestors(self.parent[transition]) for one in rivals):
                kept = [*[one for one in kept if one not in rivals], transition]
        return kept

    def microstep(self, transitions):
        entries = [(self.domain(one), self.targets(one)) for one in transitions if self.targets(one)]
        leaving = sorted(set().union(*map(self.exit_set, transitions)), key=self.order.get, reverse=True)
        for state in leaving:
            for history in state.findall("history"):
                atomic = [one for one in self.active if state in self.ancestors(one) and not self.children(one)]
                shallow = [one for one in self.children(state) if one in self.active]
                self.history[history] = atomic if history.get("type") == "deep" else shallow
        for state in leaving:
            self.run_all(state, "onexit")
            self.active.remove(state)
        for transition in transitions:
            self.run(transition)
        self.enter(entries)

    def enter(self, entries):
        entering, initial_content, history_content = set(), {}, {}

        def add_targets(targets, top):
            for target in targets:
                add_descendants(target)
            for target in self.effective(targets):
                for state in self.ancestors(target)[: self.ancestors(target).index(top)]:
                    entering.add(state)
                    add_parts(state)

        def add_descendants(state):
            if state.tag == "history":
                if state not in self.history:
                    history_content[self.parent[state]] = list(state[0])
                add_targets(self.history.get(state) or self.targets(state[0]), self.parent[state])
                return
            entering.add(state)
            if self.is_compound(state):
                targets, initial_content[state] = self.initial(state)
                add_targets(targets, state)
            add_parts(state)

        def add_parts(state):
            for part in self.children(state) if state.tag == "parallel" else ():
                if not any(part in (one, *self.ancestors(one)) for one in entering):
                    add_descendants(part)

        for domain, targets in entries:
            add_targets(targets, domain)
        for state in sorted(entering, key=self.order.get):
            self.active.add(state)
            self.run_all(state, "onentry")
            self.run([*initial_content.get(state, ()), *history_content.get(state, ())])
            if state.tag == "final" and self.parent[state] is self.root:
                self.running = False
            elif state.tag == "final":
                parent, grandparent = self.ancestors(state)[:2]
                is_done = grandparent.tag == "parallel" and self.is_done(grandparent)
                self.queue += [f"done.state.{one.get('id')}" for one in [parent, grandparent][: 1 + is_done]]

    def is_done(self, state):
        if state.tag == "parallel":
            return all(map(self.is_done, self.children(state)))
        return any(child.tag == "final" and child in self.active for child in state)

    # Executable content

    def value(self, script):
        python = re.sub("|".join(map(re.escape, _PYTHON)), lambda found: _PYTHON[found[0]], script)
        python = re.sub(r"((?:min)?\([^()]*\)|\w+) % (\d)", r"rem(\1, \2)", python)
        return eval(python.strip(), self.data)

    def run_all(self, state, tag):
        for block in state.findall(tag):
            self.run(block)

    def run(self, elements):
        for element in elements:
            if element.tag == "raise":
                self.queue.append(element.get("event"))
            elif element.tag == "assign":
                self.data[element.get("location")] = self.value(element.get("expr"))
            elif element.tag == "cancel":
                self.timers = {
                    send: due for send, due in self.timers.items() if send.get("id") != element.get("sendid")
                }
            elif element.get("delay"):
                self.timers[element] = self.time + int(element.get("delay").removesuffix("ms"))
            elif element.tag == "send":
                self.outputs.add(element.get("event"))
            elif element.tag == "if":
                self.run(self.branch(element))

    def branch(self, element):
        chosen = [] if self.value(element.get("cond")) else None
        for child in element:
            if child.tag not in ("elseif", "else"):
                chosen = None if chosen is None else [*chosen, child]
            elif chosen is not None:
                break
            elif self.value(child.get("cond", "true")):
                chosen = []
        return chosen or []

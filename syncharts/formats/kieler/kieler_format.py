"""Reading a chart from a KIELER .kixs file. Each feature with a meaning is carried over, warned about or refused."""

from __future__ import annotations

from collections import defaultdict
from typing import Any, TypeVar

from syncharts.document import models
from syncharts.document.attribute_values import shown
from syncharts.document.comments import Comment, in_file_order
from syncharts.document.validation import ElementBuilder
from syncharts.formats.kieler.kieler_actions import ActionReader, KielerLabel
from syncharts.formats.kieler.kieler_declarations import Declared, KielerDeclarations, Role
from syncharts.formats.kieler.kieler_metamodel import KielerFile, Node
from syncharts.translator.support.diagnostics import Report, Source, refusal
from syncharts.translator.support.names import Namer, composed, one_line

E = TypeVar("E", bound=models.Element)

_STATE_TYPES = {name: name for name in ("NORMAL", "CONDITIONAL", "REFERENCE", "TEXTUAL")}
_KINDS = {"WEAKABORT": "weak", "STRONGABORT": "strong", "NORMALTERMINATION": "terminate"}
_KIND_ORDER = ("strong", "weak", "terminate")
_BEHAVIOUR = ("entryActions", "innerActions", "exitActions", "suspensionTrigger", "outgoingTransitions")
_ELEMENTS: dict[Role, type[models.Element]] = {
    "input": models.SignalElement,
    "output": models.OutputElement,
    "signal": models.SignalElement,
    "variable": models.VariableElement,
    "constant": models.ConstantElement,
}


def read_kieler(source: Source, report: Report) -> models.ChartDocument:
    """The document for a file. Raises ModelError, with every fault found, unless all of it can be carried over."""
    file = KielerFile(source, report)
    tops = file.children(file.root, "states")
    if len(tops) != 1:
        at = file.at(tops[1] if tops else file.root)
        raise refusal(at, f"the root region must hold exactly one state, the chart, but holds {len(tops)}")
    document = _KielerReader(file, tops[0]).chart()
    if document is None or report.failed:
        raise report.failure()
    return document


class _KielerReader:
    """Builds the document for the root state `top`. `awaited` says that something waits for a region to finish."""

    def __init__(self, file: KielerFile, top: Node) -> None:
        self._file = file
        self._top = top
        self._builder = ElementBuilder(file.report, "xml")
        self._declarations = KielerDeclarations(file, top)
        self._names = _unique_names([top], "Chart")
        self._restarts: dict[Node, bool] = {}
        self._built: dict[Node, models.Element] = {}

    def chart(self) -> models.ChartDocument | None:
        file, top = self._file, self._top
        for transition in file.children(top, "outgoingTransitions"):
            hint = "put the contents of the chart in a state of their own, and give that the transition"
            file.report.error(file.at(transition), "the root state cannot have a transition", hint)
        if self._state_type(top) == "CONDITIONAL":
            file.report.error(file.at(top, "type"), "the root state cannot be CONDITIONAL")
        roles: tuple[Role, ...] = ("input", "output", "constant")
        declared = {f"{r}s": self._declare([d for d in self._declarations.all if d.role == r]) for r in roles}
        # The exit actions of the chart wait for its regions, as a normal termination would.
        inside = self._inside(top, 0, awaited=bool(file.children(top, "exitActions")))
        for chart in self._build(models.ChartDocument, top, **self._naming(top), **declared, **inside):
            self._attach_comments(chart)
            for annotation in file.root.iter("annotations"):
                self._builder.note_loss(file.at(annotation), "this annotation, like any other,")
            chart.losses = self._builder.losses
            return chart
        return None

    def _attach_comments(self, chart: models.ChartDocument) -> None:
        """Gives each comment to its element, or to the nearest around it, as for an effect, which has none."""
        attached: dict[Node, list[Comment]] = defaultdict(list)
        for node in self._file.root.iter() if self._file.comments else ():
            for comment, _ in self._file.comments.get(node, ()):
                owner = next((one for one in (node, *node.iterancestors()) if one in self._built), self._top)
                stays = owner is node or node is self._file.root
                attached[owner].append(comment if stays else comment._replace(at="before"))
        for owner, comments in attached.items():
            self._built.get(owner, chart).comments = in_file_order(comments, None)

    def _build(self, model: type[E], node: Node, **fields: Any) -> list[E]:
        """The element, or none if it is at fault."""
        built = self._builder.build(model, str(node.tag), fields, self._file.place(node))
        if built is None:
            return []
        self._built[node] = built
        return [built]

    def _naming(self, node: Node) -> dict[str, str]:
        name, label = self._names[node], node.get("label", "").strip()
        return {"name": name, "description": label if label != name else ""}

    def _declare(self, declarations: list[Declared]) -> list[models.Element]:
        elements = []
        for declared in declarations:
            fields = {"name": declared.name, "type": declared.type}
            fields["value" if declared.role == "constant" else "init"] = declared.init
            if declared.is_signal:
                fields["combine"] = declared.combine
            if declared.name and (declared.is_signal or declared.type) and fields.get("value") != "":
                elements += self._build(_ELEMENTS[declared.role], declared.node, **fields)
        return elements

    def _locals(self, scope: Node) -> dict[str, list[models.Element]]:
        local_to = self._declarations.local_to
        return {
            "signals": self._declare(local_to(scope, "signal")),
            "variables": self._declare(local_to(scope, "variable")),
        }

    # States and regions

    def _regions(self, state: Node) -> list[Node]:
        """The regions of a state, without the empty ones that KIELER's editor leaves behind."""
        return [region for region in self._file.children(state, "regions") if self._file.children(region, "states")]

    def _state_type(self, state: Node) -> str:
        state_type = self._file.choice(state, "type", _STATE_TYPES)
        if state_type == "REFERENCE":
            message = f"unresolved reference: state {shown(self._names[state])} is of type REFERENCE"
            self._file.report.error(self._file.at(state, "type"), message, "copy the contents that it stands for")
        return state_type

    def _inside(self, state: Node, depth: int, *, awaited: bool) -> dict[str, Any]:
        """The fields for what a state holds: declarations, actions and regions."""
        regions = self._regions(state)
        self._names |= _unique_names(regions, "")
        fields: dict[str, Any] = {
            **self._locals(state),
            "entry": self._actions(state, "entryActions"),
            "during": self._actions(state, "innerActions"),
            "exit": self._actions(state, "exitActions"),
            "suspend": self._suspension(state),
        }
        fields["regions"] = [built for region in regions for built in self._region(region, depth, awaited=awaited)]
        return fields

    def _region(self, region: Node, depth: int, *, awaited: bool) -> list[models.RegionElement]:
        nodes = self._file.children(region, "states")
        self._names |= _unique_names(nodes, "state")
        states = [built for node in nodes for built in self._state(node, depth + 1, awaited=awaited)]
        declared = self._locals(region)
        if any(declared.values()):
            states = self._wrap_in_scope(region, states, declared)
        return self._build(models.RegionElement, region, **self._naming(region), states=states)

    def _wrap_in_scope(
        self, region: Node, states: list[models.StateElement], declared: dict[str, list[models.Element]]
    ) -> list[models.StateElement]:
        """Wraps a region's states in one that holds its declarations, as our regions cannot. It ends when they do."""
        transitions, finished = [], []
        if any(state.final for state in states):
            transitions = self._build(models.TransitionElement, region, to="finished", kind="terminate")
            finished = self._build(models.StateElement, region, name="finished", final=True)
        fields = {"name": "scope", "initial": True, "states": states, "transitions": transitions, **declared}
        return self._build(models.StateElement, region, **fields) + finished

    def _state(self, state: Node, depth: int, *, awaited: bool) -> list[models.StateElement]:
        file = self._file
        self._builder.check_depth(depth, file.place(state))
        conditional = self._state_type(state) == "CONDITIONAL"
        transitions = self._transitions(state, conditional=conditional)
        final = file.flag(state, "isFinal") and self._may_be_final(state, awaited=awaited)
        # Nothing is in a final state that could use its declarations.
        inside = {} if final else self._inside(state, depth, awaited=any(t.kind == "terminate" for t in transitions))
        flags = {"initial": file.flag(state, "isInitial"), "final": final, "conditional": conditional}
        return self._build(
            models.StateElement, state, **self._naming(state), **flags, **inside, transitions=transitions
        )

    def _may_be_final(self, state: Node, *, awaited: bool) -> bool:
        """Whether the state can be final in a chart, where a final state is empty. Reports it if not."""
        file = self._file
        if not self._regions(state) and not any(file.children(state, feature) for feature in _BEHAVIOUR):
            return True
        fault = f"final state {shown(self._names[state])} has contents or transitions"
        if awaited:
            hint = "move them to a state of their own, which leads to the final one"
            file.report.error(file.at(state), f"{fault}, and something waits for its region to finish", hint)
        else:
            file.report.warning(file.at(state), f"{fault}; nothing waits for its region, so isFinal is dropped")
        return False

    # Actions and transitions

    def _content(self, action: Node) -> KielerLabel:
        content = ActionReader(self._file, self._declarations, action).content()
        if content.count > 1 and action.tag != "outgoingTransitions":
            message = f"cannot read a 'delay' on {action.tag}: only a transition counts"
            self._file.report.error(self._file.at(action, "delay"), message)
        return content

    def _actions(self, state: Node, feature: str) -> list[models.ActionElement]:
        actions: list[models.ActionElement] = []
        for node in self._file.children(state, feature):
            content = self._content(node)
            for trigger, guard in content.cases if content.effect else ():
                fields = {"trigger": trigger, "guard": guard, "effect": content.effect}
                if feature == "innerActions":
                    actions += self._build(models.DuringElement, node, **fields, immediate=content.immediate)
                else:
                    actions += self._build(models.ActionElement, node, **fields)
        return actions

    def _suspension(self, state: Node) -> models.SuspendElement | None:
        if (node := self._file.child(state, "suspensionTrigger")) is None:
            return None
        content = self._content(node)
        if content.effect or any(guard for _, guard in content.cases):
            message = f"cannot read a suspensionTrigger with {'effects' if content.effect else 'a test of data'}"
            self._file.report.error(self._file.at(node), message, "a suspension tests the presence of signals only")
            return None
        trigger = content.cases[0][0] or "tick"
        return next(iter(self._build(models.SuspendElement, node, trigger=trigger, immediate=content.immediate)), None)

    def _transitions(self, state: Node, *, conditional: bool) -> list[models.TransitionElement]:
        file = self._file
        nodes = sorted(file.children(state, "outgoingTransitions"), key=lambda node: file.integer(node, "priority", 0))
        listed = [built for node in nodes for built in self._transition(node, state, conditional=conditional)]
        ordered = sorted(listed, key=lambda transition: _KIND_ORDER.index(transition.kind))
        for expected, moved in zip(listed, ordered, strict=True):
            if moved is not expected:
                file.report.warning(
                    moved.place.start(),
                    f"the transitions of state {shown(self._names[state])} are reordered: "
                    f"this {moved.kind} one is tested before the {expected.kind} one, whatever their priorities",
                )
                break
        return ordered

    def _transition(self, node: Node, source: Node, *, conditional: bool) -> list[models.TransitionElement]:
        file = self._file
        content, kind = self._content(node), file.choice(node, "type", _KINDS)
        if (target := file.follow(node, "targetState", ("states",))) is None:
            return []
        if target.getparent() is not source.getparent():
            name = target.get("id") or target.get("label", "")
            message = f"the transition from {shown(self._names[source])} leads to {shown(name)} in another region"
            file.report.error(file.at(node), message, notes=[(file.at(target), "the target is here")])
            return []
        if content.count > 1 and len(content.cases) > 1:
            message = "cannot count ('delay') a trigger that joins signals and data by 'or'"
            file.report.error(file.at(node), message, "emit a local signal when it holds, and count that")
        fields = {
            "to": self._names[target],
            # A conditional state has no inside to abort, so its priorities alone decide.
            "kind": "weak" if conditional and kind == "strong" else kind,
            "timing": "instantaneous" if content.immediate else None,
            "count": content.count,
            "effect": content.effect,
            "history": self._history(node, target),
        }
        return [
            built
            for trigger, guard in content.cases
            for built in self._build(models.TransitionElement, node, **fields, trigger=trigger, guard=guard)
        ]

    def _history(self, transition: Node, target: Node) -> str | None:
        if not self._file.flag(transition, "isHistory"):
            return None
        if self._starts_anew(target):
            self._file.report.warning(
                self._file.at(transition),
                f"history into {shown(self._names[target])}, which has entry actions or local values: KIELER "
                "resumes it, but here the entry actions run again and the values are made anew",
            )
        return "deep" if self._regions(target) else None

    def _starts_anew(self, scope: Node) -> bool:
        """Whether entering the state or region again can be told from resuming it."""
        if scope not in self._restarts:
            file, local_to = self._file, self._declarations.local_to
            values = local_to(scope, "variable") + [signal for signal in local_to(scope, "signal") if signal.type]
            below = [self._starts_anew(inner) for inner in file.children(scope, "states") + self._regions(scope)]
            self._restarts[scope] = bool(values or file.children(scope, "entryActions")) or any(below)
        return self._restarts[scope]


def _unique_names(siblings: list[Node], fallback: str) -> dict[Node, str]:
    """A unique name for each sibling: its id, or else its label. The first keeps it; a region may have none."""
    preferred = [composed(one_line(node.get("id", "")) or one_line(node.get("label", ""))) for node in siblings]
    namer, given = Namer(preferred), set()
    names = {}
    for node, name in zip(siblings, preferred, strict=True):
        if name and name not in given:
            names[node] = name
            given.add(name)
        else:
            names[node] = namer.fresh(name or fallback) if name or fallback else ""
    return names

"""Seeded random SCXML documents, with events to send to them."""

import random
from dataclasses import dataclass, field
from xml.sax.saxutils import quoteattr

EVENTS = ["a", "b", "c", "go", "go.left", "go.right", "unknown"]
DESCRIPTORS = ["a", "a", "a", "b", "b", "c", "go", "go.*", "go.left", "go.right", "a b", "*"]
RAISED = ["r", "s"]
OUTPUTS = ["ping", "pong"]


@dataclass(eq=False)
class _Node:
    id: str
    tag: str
    parent: "_Node | None"
    children: list = field(default_factory=list)
    history: str = ""

    def below(self):
        return [one for child in self.children for one in (child, *child.below())]

    def above(self):
        return [self.parent, *self.parent.above()] if self.parent else []


def random_scxml(seed, *, timeouts=False):
    """A document. Each seed uses its own share of the features. Its integers stay far below 2**31."""
    return _Writer(random.Random(seed), timeouts).document()


def random_events(seed, count=30):
    """None stands for an instant without an event."""
    rng = random.Random(seed)
    return [rng.choice([*EVENTS, *EVENTS[:3], *RAISED[:1], None]) for _ in range(count)]


class _Writer:
    def __init__(self, rng, timeouts):
        self.rng, self.nodes = rng, []
        features = ["parallel", "history", "final", "data", "raise", "eventless", "In", "targetless", "internal"]
        self.uses = {one for one in [*features, "send", "targets", "defaults"] if rng.random() < 0.6}
        self.uses |= {"timeouts"} if timeouts else set()
        self.root = _Node("", "scxml", None)
        self.grow(self.root, 0)

    def now_and_then(self, feature, share):
        return feature in self.uses and self.rng.random() < share

    def grow(self, parent, depth):
        rng = self.rng
        for place in range(10 if rng.random() < 0.03 and parent.tag != "parallel" else rng.randint(2, 3)):
            is_inner = depth < 3 and len(self.nodes) < 14 and rng.random() < (0.8 if parent.tag == "parallel" else 0.45)
            tag = "parallel" if is_inner and self.now_and_then("parallel", 0.4) else "state"
            if not is_inner and place and parent.tag != "parallel" and self.now_and_then("final", 0.1 + 0.1 * depth):
                tag = "final"
            node = _Node(f"s{len(self.nodes)}", tag, parent)
            self.nodes.append(node)
            parent.children.append(node)
            if is_inner:
                node.history = rng.choice(["shallow", "deep"]) if self.now_and_then("history", 0.5) else ""
                self.grow(node, depth + 1)

    def document(self):
        data = '<data id="x" expr="1"/><data id="y" expr="2"/><data id="on" expr="false"/><data id="f" expr="0.5"/>'
        head = '<scxml xmlns="http://www.w3.org/2005/07/scxml" version="1.0" datamodel="ecmascript"'
        initial = f' initial="{self.targets(self.root)}"' if self.now_and_then("defaults", 0.3) else ""
        inside = [f"<datamodel>{data}</datamodel>", *map(self.state, self.root.children)]
        return "\n".join([f"{head}{initial}>", *inside, "</scxml>"])

    def state(self, node):
        rng, lines, initial = self.rng, [], ""
        history = ""  # it comes last, since Qt would take it for the initial state
        if node.tag == "state" and node.children and self.now_and_then("defaults", 0.5):
            target = f"{node.id}h" if node.history and rng.random() < 0.3 else self.targets(node)
            if rng.random() < 0.5:
                initial = f' initial="{target}"'
            else:
                lines.append(f'<initial><transition target="{target}">{self.content(0.5)}</transition></initial>')
        if node.history:
            content = self.content(0.2) if node.tag == "state" else ""
            default = f'<transition target="{self.targets(node)}">{content}</transition>'
            history = f'<history id="{node.id}h" type="{node.history}">{default}</history>'
        lines += [f"<{tag}>{content}</{tag}>" for tag in ("onentry", "onexit") if (content := self.content(0.25))]
        if node.tag != "final":
            if self.now_and_then("timeouts", 0.3):
                name = f"late{node.id}"
                lines.append(f'<onentry><send id="{name}" event="{name}" delay="{rng.randint(1, 4)}ms"/></onentry>')
                lines.append(f'<onexit><cancel sendid="{name}"/></onexit>')
                lines.append(self.transition(node, name))
            if any(one.tag == "final" for one in node.below()) and rng.random() < 0.7:
                lines.append(self.transition(node, f"done.state.{node.id}"))
            for _ in range(rng.choice([0, 1, 1, 2] if node.children else [1, 2, 2, 3])):
                event = rng.choice(RAISED if self.now_and_then("raise", 0.25) else DESCRIPTORS)
                lines.append(self.transition(node, "" if self.now_and_then("eventless", 0.1) else event))
        lines += map(self.state, node.children)
        return "\n".join([f'<{node.tag} id="{node.id}"{initial}>', *lines, f"{history}</{node.tag}>"])

    def targets(self, around):
        """A state inside, or two in different parts of a parallel state."""
        rng = self.rng
        parallels = [one for one in (around, *around.below()) if one.tag == "parallel"]
        if parallels and self.now_and_then("targets", 0.3):
            parts = rng.sample(rng.choice(parallels).children, 2)
            return " ".join(rng.choice([part, *part.below()]).id for part in parts)
        return rng.choice(around.below() if rng.random() < 0.5 else around.children).id

    def transition(self, source, event):
        rng = self.rng
        attributes = {"event": event, "cond": self.condition() if rng.random() < (0.3 if event else 0.9) else ""}
        remembering = [one for one in self.nodes if one.history and one not in (source, *source.above())]
        if event and self.now_and_then("targetless", 0.15):
            pass
        elif source.children and self.now_and_then("internal", 0.4):
            attributes |= {"type": "internal", "target": self.targets(source)}
        elif remembering and rng.random() < 0.25:
            attributes["target"] = rng.choice(remembering).id + "h"
        else:
            near = next(one for one in source.above() if one.tag != "parallel")
            attributes["target"] = self.targets(near if rng.random() < 0.75 else self.root)
        if not event and rng.random() < 0.9:  # mostly forwards, since a loop of them would not end
            later = [one.id for one in self.nodes if int(one.id[1:]) > int([source, *source.below()][-1].id[1:])]
            attributes |= {"target": rng.choice(later[:4])} if later else {"event": "c"}
        written = " ".join(f"{key}={quoteattr(value)}" for key, value in attributes.items() if value)
        return f"<transition {written}>{self.content(0.35 if 'target' in attributes else 1)}</transition>"

    def condition(self):
        rng = self.rng
        kinds = [f"In('{rng.choice(self.nodes).id}')"] * 3 if "In" in self.uses else []
        if "data" in self.uses:
            comparison = f"{rng.choice('xy')} {rng.choice(['<', '<=', '>', '===', '!='])} {rng.randint(0, 4)}"
            kinds += [comparison] * 4 + ["on", "!on", "x < y", "x % 2 == 0", "f > 1.5"]
        if kinds and rng.random() < 0.2:
            return f"({rng.choice(kinds)}) {rng.choice(['&&', '||'])} !({rng.choice(kinds)})"
        return rng.choice(kinds) if kinds else ""

    def content(self, share, depth=0):
        rng, parts = self.rng, []
        while rng.random() < share:
            share, kinds = 0.3, []
            if "data" in self.uses:
                values = ["x:x + 1", "x:x - 1", "y:y + 2", "x:0", "y:(x + y) % 5", "on:!on", "on:x > y", "f:f / 2 + 1"]
                name, value = rng.choice([*values, "x:Math.min(2 * x, 4) % 7", "f:x"]).split(":")
                kinds += [f'<assign location="{name}" expr={quoteattr(value)}/>'] * 3
                if depth < 2:
                    first, second = (quoteattr(f"{rng.choice('xy')} > {rng.randint(0, 3)}") for _ in range(2))
                    others = rng.sample([f"<elseif cond={second}/>", "<else/>"], rng.randint(0, 2))
                    heads = [f"<if cond={first}>", *sorted(others, reverse=True)]
                    if rng.random() < 0.3:
                        kinds = ["".join(head + self.content(0.8, depth + 1) for head in heads) + "</if>"]
            kinds += [f'<raise event="{rng.choice(RAISED)}"/>'] * ("raise" in self.uses)
            kinds += [f'<send event="{rng.choice(OUTPUTS)}" target="#_parent"/>'] * ("send" in self.uses)
            parts += [rng.choice(kinds)] if kinds else []
        return "".join(parts)

"""Messages for labels that are written as in UML, Stateflow or C: from a label that has failed to what is meant here.

Only text with an error comes here, so a model that declares `when` or `else` keeps its own meaning for them.
"""

from __future__ import annotations

import re

from syncharts.translator.data.objects import Signal, Variable
from syncharts.translator.esterel.name_spaces import NameSpace
from syncharts.translator.support.diagnostics import Diagnostic

_AMOUNT = r"(?P<amount>[0-9][0-9.]*(\s*(ns|us|ms|s|min|h)\b)?)"
_ELSE = (
    r"^\[?\s*(?P<word>else|otherwise|default)\s*\]?$",
    "there is no '{word}'",
    "leave it out, and list this transition last: it is tested only if those before it do not fire",
)

# By attribute: a pattern for its text, the message and the hint. A row whose `word` the model declares does not apply.
_HABITS = {
    "trigger": (
        _ELSE,
        (
            rf"\b(?P<word>after|every)\s+{_AMOUNT}",
            "the argument of '{word}' goes in parentheses",
            "write {word}({amount})",
        ),
        (
            r"\b(?P<word>after|every)\s*\(\s*(?P<amount>\w+)\s*,\s*(?P<unit>[mu]?s)(ec)?\s*\)",
            "a duration has no comma, and a short unit",
            "write {word}({amount} {unit})",
        ),
        (
            r"\b(?P<word>after|every)\s*\(\s*[0-9]+\s*[a-z]+\s*\+?\s*[0-9]+\s*[a-z]+\s*\)",
            "a duration has one unit",
            "write it in the smallest, as in {word}(90 s)",
        ),
        (
            r"\b(?P<word>tm|timeout|at|delay|wait)\s*\(",
            "there is no term '{word}'",
            "time runs from the entry of the state: write after(500 ms), or after(3) for instants",
        ),
        (
            r"^(?P<word>when)\b\s*(?P<condition>[^\"]{1,60})$",
            "a condition on data is a guard, not a trigger",
            'leave out the trigger and write guard="{condition}", which is tested in every instant',
        ),
        (
            r"\b(?P<word>in)\s+(?P<path>\w[\w/]*)",
            "the argument of 'in' goes in parentheses",
            "write in({path})",
        ),
        (r"\b(?P<word>in)\s*\([\w/]+::", "the names in a path are joined by '/'", "as in in(Running/Fill)"),
        (r"\b(?P<word>IS_IN|is_in|isIn|oclInState|active)\s*\(", "there is no term '{word}'", "write in(State)"),
        (
            r"^/|^\w+\s*/.*(=|\+\+|--)",
            "a trigger holds no effect",
            "what follows the / has an attribute of its own, 'effect'",
        ),
    ),
    "guard": (
        _ELSE,
        (
            rf"\b(?P<word>after|every)\s+{_AMOUNT}",
            "'{word}' is a term of a trigger, not a value",
            'write trigger="{word}({amount})"',
        ),
        (r"^(?P<word>when)\b", "a guard needs no 'when'", "write the condition alone"),
    ),
    "effect": (
        (r"^/", "an effect starts without the '/' of a diagram", "leave it out"),
        (
            r"(^|[,;])\s*(?P<word>send\b|raise\b|emit\b|\^)\s*(?P<name>\w+)",
            "a signal is emitted by its name alone, with no '{word}'",
            "write {name}, or {name}(value) if it has a type",
        ),
        (
            r"(^|[,;])\s*(?P<word>if)\b",
            "an effect has no 'if'",
            "give the action or the transition a guard, or choose a value with c ? a : b",
        ),
        (
            r"(^|[,;])\s*(?P<name>\w+)\s*\(\s*\)\s*($|[,;])",
            "'{name}()' is neither an emission nor a call",
            "a pure signal is emitted as {name}; a procedure that 'host' declares is called as call {name}()()",
        ),
        (r"(?P<name>\w+)\s*%=", "there is no '%='", "write {name} = {name} % n"),
    ),
}
_NO_PRE = "a variable has no 'pre'; keep its earlier value in another variable"
_PREVIOUS = re.compile(r"pre\((\w+)\) tests presence")
_UNKNOWN = re.compile(r"unknown (signal|variable) '(\w+)'")


def explain_habit(key: str, text: str, faults: list[Diagnostic], env: NameSpace) -> list[Diagnostic]:
    """What to report for the `faults` of attribute `key`: one error for a known habit, or these with better hints."""
    errors = [fault for fault in faults if fault.severity == "error"]
    if not errors:
        return faults
    for pattern, message, hint in _HABITS[key]:
        if (found := re.search(pattern, text)) and not _is_declared(found.groupdict().get("word"), env):
            words = {name: _without_parentheses(part or "") for name, part in found.groupdict().items()}
            return [Diagnostic("error", errors[0].location, message.format_map(words), hint.format_map(words))]
    for error in errors:
        if (previous := _PREVIOUS.match(error.message)) and isinstance(env.variable(previous[1]), Variable):
            error.message, error.hint = f"'{previous[1]}' is a variable, not a signal", _NO_PRE
        elif unknown := _UNKNOWN.fullmatch(error.message):
            wanted, name = unknown.groups()
            if wanted == "signal" and isinstance(variable := env.variable(name), Variable):
                error.message = f"'{name}' is a variable, not a signal"
                error.hint = _variable_hint(key, text, variable)
            elif wanted == "variable" and (signal := env.signal(name)):
                error.message, error.hint = _assigned_signal(name, signal)
    return faults


def _is_declared(word: str | None, env: NameSpace) -> bool:
    return bool(word and (env.signal(word) or env.variable(word) or env.find("function", word)))


def _without_parentheses(text: str) -> str:
    return re.sub(r"^\(([^()]*)\)$", r"\1", text.strip())


def _variable_hint(key: str, text: str, variable: Variable) -> str:
    name = variable.name
    if re.search(rf"\bpre\s*\(\s*\??\s*{name}\b", text):
        return _NO_PRE
    if key == "trigger":
        return "it is neither present nor absent; test its value in the attribute 'guard'"
    if re.search(rf"\?{name}\b", text):
        return f"write {name}, without the '?'"
    return f"it is assigned, as in {name} = value, and not emitted"


def _assigned_signal(name: str, signal: Signal) -> tuple[str, str]:
    if signal.direction == "sensor":
        return f"sensor '{name}' cannot be changed", "only the environment gives its value; copy it to a variable"
    hint = f"emit it by writing {name}{'(value)' if signal.type else ' alone'}"
    if signal.direction == "output":
        hint += '; or declare the output with variable="true" and a type, and it keeps what is assigned'
    return f"'{name}' is a signal, not a variable", hint

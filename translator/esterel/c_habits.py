"""Hints for the syntax errors of people who know C: from the tokens around an error to what Esterel has in their place.

syntax_errors.py asks here before it tries a repair, which would read `(uint8)x` as a missing comma.
"""

from __future__ import annotations

import re

from syncharts.translator.esterel.lexer import INTEGER, NAME, REAL, Tokens

_BEFORE, _AFTER = 5, 3
_C_TYPE = r"(u?int\d*(_t)?|integer|bool|boolean|float|double|char|short|long|unsigned|signed)"
_ENUM = "an enum is declared as: type Mode = enum {ECO, QUICK};"
_SHARED = "a shared variable is declared as: var shared x : uint8 in"

# Each pattern is searched in the texts of the tokens, with a space around each and @ before the one that is wrong.
_HABITS = (
    (rf" \( {_C_TYPE} (\) @[\w(?]|@{_C_TYPE} \))", "a conversion is written like a call, as in uint8(x)"),
    (r" \w+ \+ @\+ ", "x++ is a statement of its own, and has no value"),
    (r" @(\+ \+|- -) \w", "the step comes after the variable, as in x++"),
    (r" \w+ (@: :|: @:) \w", "a value of an enum is written with a full stop, as in Mode.ECO"),
    (r" \* @\* ", "there is no operator for powers; 1 << n is a power of two"),
    (r" >> @>=? ", "'>>' keeps the sign; uint32(x) >> n shifts in zeros"),
    (r" (= @<) ", "write '<='"),
    (r" [\w)]+ @\?\? ", "put a space between the '?' of a choice and that of a value: c ? ?S : 0"),
    (r" \w+ @% = ", "there is no '%='; write x = x % n"),
    (r" (if .*\)|else) @\{ ", "a test is written: if condition then ... else ... end"),
    (r" with @[&|^] ", "numbers combine with +, *, min or max, or with a host function"),
    (r" enum \{ .*@= ", "the values of an enum cannot be numbered; each has its position, from 0"),
    (r" (enum @\w+ \{|typedef @enum|type \w+ = @\{) ", _ENUM),
    (r" @in \( \S", "in(State) belongs to the labels of a chart; let a during action emit a signal, and test that"),
    (r" @# define ", "a constant is declared as: constant N = 3 : integer;"),
    (rf" (var|input|output|sensor|signal|constant) {_C_TYPE} @\w", "the type comes after the name, as in x : uint8"),
    (r" (shared @var|: shared @\w+) ", _SHARED),
    (r" period (@[0-9]\S*|[0-9]\S* @;) ", "'period 10 ms;' comes right after 'module NAME:', and needs its unit"),
)
_REMAINDER = re.compile(r"\s*%(=|\s*[\w?(][\w?()]*\s*([);]|[=!<>]=?|then\b))")
_SUFFIX = re.compile(r"(0[xX][0-9A-Fa-f]+|[0-9]+)[uUlL]{1,3}")


def c_habit(tokens: Tokens, token: int) -> str:
    """The hint for an error at this token, or "" if it is no known habit."""
    before, after = tokens.texts[max(token - _BEFORE, 0) : token], tokens.texts[token : token + _AFTER]
    around = f" {' '.join(before)} @{' '.join(after)} "
    return next((hint for form, hint in _HABITS if re.search(form, around)), "")


def malformed_number(tokens: Tokens, token: int) -> tuple[str, str] | None:
    """The text and a hint, if the token is a name that touches a number, as in `10u`."""
    if not token or tokens.kinds[token] != NAME or tokens.kinds[token - 1] not in (INTEGER, REAL):
        return None
    if tokens.gap_before(token):
        return None
    text = tokens.texts[token - 1] + tokens.texts[token]
    if suffixed := _SUFFIX.fullmatch(text):
        return text, f"an integer has no suffix: write {suffixed[1]}, or uint32({suffixed[1]}) to make it unsigned"
    return text, "numbers are written as 42, 0x2A, 0b101010, 1.5 or 1.5f"


def remainder_hint(tokens: Tokens, token: int) -> str:
    """A hint if the comment before this token looks like the rest of an expression, as in `emit V(n % 2)`."""
    follows_operand = token and (tokens.kinds[token - 1] in (NAME, INTEGER, ")"))
    if follows_operand and _REMAINDER.match(tokens.gap_before(token)):
        return "'%' starts a comment here; the remainder is written 'mod'"
    return ""

"""LALR(1) parsing: a shift-reduce driver of our own, on the tables that lark makes from the grammar.

The tables are kept as JSON in the user's cache, and lark is imported only when they are not there. Lark's own parser
would slow every command that reads Esterel: benchmarks/parsing.py measures that, and docs/performance.md has the
figures. syntax_errors.py also runs the tables, to try out repairs.
"""

from __future__ import annotations

import json
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib.util import find_spec
from operator import itemgetter
from pathlib import Path
from typing import Any

from syncharts.translator.esterel.grammar import grammar_text
from syncharts.translator.support.cache import read_entry, write_entry

_TABLE_FORMAT = 1

# A rule's nonterminal, its length, its action's name, and the symbols passed to that. Index -1 is a missing option.
_Rule = tuple[str, int, str | None, list[int]]


class RejectedError(Exception):
    """The tokens are not a sentence of the grammar."""


class ParseTables:
    """The action and goto tables, with the rules that they reduce by.

    `moves[state][symbol]` is the state to shift to, or `~rule` to reduce. `starts` and `ends` give the first and the
    accepting state for each start symbol.
    """

    def __init__(self, moves: list[dict[str, int]], rules: list[_Rule], starts: dict[str, int], ends: dict[str, int]):
        self.moves = moves
        self.rules = rules
        self.starts = starts
        self.ends = ends
        self._shortcuts: dict[tuple[int, str, str], int] = {}
        self._bound: dict[type, list[tuple[str, int, Any, Any]]] = {}

    def parse(self, start: str, kinds: list[str], builder: object) -> Any:
        """Parses a list of token kinds and returns the value of the last reduction. Raises RejectedError.

        Each reduction calls the builder's method that the grammar names for it. A token is passed as its index.
        """
        moves, rules, accepting = self.moves, self._actions(type(builder)), self.ends[start]
        state, shortcuts = self.starts[start], self._shortcuts
        states = [state]
        values: list[Any] = [None]
        for token, kind in enumerate(kinds):
            while True:
                move = moves[state].get(kind)
                if move is None:
                    if state == accepting and token == len(kinds) - 1:
                        return values[-1]
                    raise RejectedError
                if move >= 0:
                    state = move
                    states.append(state)
                    values.append(token)
                    break
                nonterminal, length, action, pick = rules[~move]
                if length == 1:
                    if action is not None and pick is None:
                        values[-1] = action(builder, values[-1])
                    elif action is not None:
                        values[-1] = action(builder, *pick((values[-1], None)))
                    key = states[-2], nonterminal, kind
                    state = states[-1] = shortcuts.get(key) or self._after_unit_rules(key)
                    continue
                base = len(states) - length
                symbols = values[base:]
                del states[base:], values[base:]
                if action is None:
                    values.append(symbols[0])
                else:
                    symbols.append(None)
                    values.append(action(builder, *pick(symbols)))
                state = moves[states[-1]][nonterminal]
                states.append(state)
        raise RejectedError

    def _after_unit_rules(self, key: tuple[int, str, str]) -> int:
        """The state after a nonterminal and all the rules of one symbol and no action that the next token then selects.

        An operand passes one such rule for each level of precedence, so the result is kept.
        """
        below, nonterminal, kind = key
        while (move := self.moves[state := self.moves[below][nonterminal]].get(kind, 0)) < 0:
            nonterminal, length, action, _ = self.rules[~move]
            if length != 1 or action is not None:
                break
        self._shortcuts[key] = state
        return state

    def _actions(self, builder: type) -> list[tuple[str, int, Any, Any]]:
        if builder not in self._bound:
            self._bound[builder] = [
                (nonterminal, length, action and getattr(builder, action), _picker(length, passed))
                for nonterminal, length, action, passed in self.rules
            ]
        return self._bound[builder]


def _picker(length: int, passed: list[int]) -> Callable[[Any], Any] | None:
    """Selects an action's arguments from the symbols of its rule. None if the rule's only symbol is passed as it is."""
    if len(passed) > 1:
        return itemgetter(*passed)
    return None if length == 1 else itemgetter(slice(len(passed)))


@cache
def tables_for(starts: tuple[str, ...]) -> ParseTables:
    """The tables for these start symbols, from the cache if they are there."""
    grammar = grammar_text()
    name = f"parser-{zlib.crc32(f'{_TABLE_FORMAT}{starts}{grammar}'.encode() + _lark_fingerprint()):08x}"
    content = read_entry(name)
    if content is None:
        from syncharts.translator.esterel.lark_tables import make_tables

        content = json.dumps(make_tables(grammar, starts), separators=(",", ":")).encode()
        write_entry(name, content)
    return ParseTables(**json.loads(content))


def _lark_fingerprint() -> bytes:
    """Lark's `__init__.py`, which holds its version. Importing lark or `importlib.metadata` would slow every start."""
    spec = find_spec("lark")
    with suppress(OSError):
        if spec and spec.origin:
            return Path(spec.origin).read_bytes()
    return b""

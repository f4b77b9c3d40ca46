"""The lexer: text to tokens. It never fails: what is no token gets the kind WRONG, which no rule accepts.

A token is an index into three parallel lists: of kinds, texts and offsets. The kind of a keyword or a symbol is its own
spelling. The lists are made by bulk operations, since a loop over the tokens would cost as much as parsing them.
"""

from __future__ import annotations

import re
from bisect import bisect_right
from functools import cache
from itertools import accumulate, chain

from syncharts.translator.data.operators import OPERATOR_SPELLINGS, SYNONYMS, UPDATES
from syncharts.translator.support.diagnostics import Location
from syncharts.translator.support.names import composed

NAME, INTEGER, REAL, STRING, WRONG, END = "NAME", "INTEGER", "REAL", "STRING", "WRONG", "$END"
CLOSING_MODULE, QUALIFIER, PROPERTY_WORD = "_CLOSING_MODULE", "_QUALIFIER", "PROPERTY_WORD"

EXPRESSION_KEYWORDS = frozenset([*filter(str.isidentifier, OPERATOR_SPELLINGS), "pre", "true", "false"])
KEYWORDS = EXPRESSION_KEYWORDS | {
    "abort", "await", "call", "case", "combine", "constant", "copymodule", "do", "each", "else", "elsif", "emit", "end",
    "every", "exec", "exit", "function", "halt", "handle", "if", "immediate", "in", "input", "inputoutput", "loop",
    "module", "nothing", "output", "pause", "positive", "present", "procedure", "relation", "repeat", "return", "run",
    "sensor", "signal", "suspend", "sustain", "task", "then", "timeout", "times", "trap", "type", "upto", "var",
    "watching", "weak", "when", "with",
}  # fmt: skip
UNRESERVED_KEYWORDS = frozenset(["catch", "gotopause", "next"])

_PUNCTUATION = [*".,:;#=/()[]{}?!", "||", ":=", "??", "=>", *UPDATES]
_SYMBOLS = _PUNCTUATION + [spelling for spelling in OPERATOR_SPELLINGS if not spelling.isidentifier()]
_SYMBOL_KINDS = {symbol: symbol for symbol in _SYMBOLS} | SYNONYMS | {"->": "=>", "": END}
# The kinds of the tokens with a fixed spelling: in a program, and in a chart's attribute, where fewer are reserved.
PROGRAM_KINDS = _SYMBOL_KINDS | {word: word for word in KEYWORDS | UNRESERVED_KEYWORDS}
FRAGMENT_KINDS = _SYMBOL_KINDS | {word: word for word in EXPRESSION_KEYWORDS} | {"||": "or"}
# With these, `%` is an operator, and there are no comments.
REMAINDER_KINDS = FRAGMENT_KINDS | {"%": "mod"}

_LONG_SYMBOLS = sorted((s for s in _SYMBOL_KINDS if len(s) > 1), key=lambda s: (-len(s), s))
_COMMENT = r"| %\{.*?\}% | %(?!\{)[^\n]*"
_GAP_AND_TOKEN = r"""
    ( (?: [\s\ufeff\u200b\x1a]+ COMMENT )*+ )
    ( [A-Za-z_]\w*+ (?![^\x00-\x7f\s]) | [;,()\[\]]
    | 0 (?: [xX][0-9A-Fa-f]++ | [bB][01]++ ) (?! \w | [^\x00-\x7f\s\ufeff\u200b] )
    | (?: [0-9]+\.?[0-9]* | \.[0-9]+ ) (?:[eE][-+]?[0-9]+)? (?:[fF]\b)?
    | (?: \w | [^\x00-\x7f\s\ufeff\u200b] )+
    | "(?:[^"\n]|"")*+"? | %\{.*
    | LONG_SYMBOLS | . | \Z )
    """.replace("LONG_SYMBOLS", "|".join(map(re.escape, _LONG_SYMBOLS)))
_STRING = re.compile(r'"(?:[^"\x00-\x08\n-\x1f]|"")*+"')


@cache
def _token_pattern(*, comments: bool) -> re.Pattern[str]:
    return re.compile(_GAP_AND_TOKEN.replace("COMMENT", _COMMENT * comments), re.VERBOSE | re.DOTALL)


class Tokens:
    """The tokens of a text that starts at `at`. The last has the kind END."""

    __slots__ = ("_at", "_line_starts", "_offsets", "_text", "kinds", "texts")

    def __init__(self, text: str, at: Location, fixed_kinds: dict[str, str]) -> None:
        pieces = list(chain.from_iterable(_token_pattern(comments="%" not in fixed_kinds).findall(text)))
        del pieces[2 * pieces[1::2].index("") + 1 :]
        pieces[-1:] = ["", ""]  # the end is placed right after the last token
        self.texts: list[str] = pieces[1::2]
        kind_of = {word: fixed_kinds.get(word) or _open_kind(word) for word in set(self.texts)}
        self.kinds = list(map(kind_of.__getitem__, self.texts))
        if not text.isascii():
            self.texts = [composed(word) if kind_of[word] == NAME else word for word in self.texts]
        self._offsets = list(accumulate(map(len, pieces)))[::2]
        self._at, self._text = at, text
        self._line_starts = _line_starts(text, at)
        # A full stop also ends a module, but then no name follows.
        for token in self.indices(".") if "." in kind_of else ():
            if self.is_name(token + 1):
                self.kinds[token] = QUALIFIER

    def is_name(self, token: int) -> bool:
        return self.kinds[token] == NAME or self.kinds[token] in UNRESERVED_KEYWORDS

    def place(self, token: int) -> Location:
        source, line, column, context = self._at
        offset = self._offsets[token]
        lines_down = bisect_right(self._line_starts, offset)
        if lines_down:
            return Location(source, line + lines_down, offset - self._line_starts[lines_down - 1] + 1, context)
        return Location(source, line, column + offset, context) if column else self._at

    def gap_before(self, token: int) -> str:
        """The spaces and comments between a token that is not the first and the one before it."""
        end = len(self._text) if self.kinds[token] == END else self._offsets[token]
        return self._text[self._offsets[token - 1] + len(self.texts[token - 1]) : end]

    def indices(self, text: str) -> list[int]:
        """The tokens that have this text."""
        return [i for i, other in enumerate(self.texts) if other == text] if text in self.texts else []


def _open_kind(word: str) -> str:
    """The kind of a token that is neither a keyword nor a symbol."""
    if word.isidentifier():
        return NAME
    if word[0] in ".0123456789":
        return INTEGER if word.isdigit() or word[1:2] in ("x", "X", "b", "B") else REAL
    return STRING if _STRING.fullmatch(word) else WRONG


def _line_starts(text: str, at: Location) -> list[int]:
    """The offset of each line after the first. Empty if the text is one line of its file, as a JSON string is."""
    if "\n" not in text or not at.line:
        return []
    if text is not at.source.text and "\\n" in "".join(at.source.lines[at.line - 1 : at.line]):
        return []
    return list(accumulate([len(line) + 1 for line in text.split("\n")[:-1]]))

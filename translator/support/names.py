"""Turning the user's free text into identifiers that a target language can hold."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable

_NOT_PLAIN = re.compile(r"[^A-Za-z0-9_]+")


def ascii_identifier(text: str, fallback: str = "x") -> str:
    """ASCII letters, digits and underscores, starting with a letter. Accents go; other scripts become code points."""
    if not text.isascii():
        letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
        text = "".join(f"u{ord(c):04x}" if c.isalnum() and not c.isascii() else c for c in letters)
    if _NOT_PLAIN.search(text):
        text = _NOT_PLAIN.sub("_", text).strip("_")
    return text if text[:1].isalpha() else fallback + text


def composed(name: str) -> str:
    """The name in Unicode's composed form (NFC), so that it does not matter how an editor stored its accents."""
    return unicodedata.normalize("NFC", name)


def one_line(text: str) -> str:
    """The text without line breaks or control characters, so that it cannot leave a line comment."""
    return " ".join((text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)).split())


class Namer:
    """Hands out names that differ from each other and from the reserved ones."""

    def __init__(self, reserved: Iterable[str] = (), *, ignore_case: bool = False) -> None:
        self._ignore_case = ignore_case
        self._taken = {self._key(name) for name in reserved}
        self._last_suffix: dict[str, int] = {}

    def _key(self, name: str) -> str:
        return name.lower() if self._ignore_case else name

    def __contains__(self, name: str) -> bool:
        return self._key(name) in self._taken

    def fresh(self, wanted: str) -> str:
        name = wanted
        while name in self:
            self._last_suffix[wanted] = self._last_suffix.get(wanted, 1) + 1
            name = f"{wanted}_{self._last_suffix[wanted]}"
        self._taken.add(self._key(name))
        return name

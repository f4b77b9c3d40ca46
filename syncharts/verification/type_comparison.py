"""Comparing the types of two models, each of which declares its own."""

from __future__ import annotations

from syncharts.translator.data.data_types import TYPES, is_host_type, members_of


def type_text(type_name: str) -> str:
    """A type in words. Two models mean the same type if its words are the same.

    The order of an enum's members counts, since C and hardware show their positions.
    """
    if members := members_of(type_name):
        return f"{type_name} ({', '.join(members)})"
    return f"{type_name} (the host's)" if is_host_type(type_name) and str(type_name) in TYPES else str(type_name)

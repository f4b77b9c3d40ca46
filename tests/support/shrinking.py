"""Making a failing Esterel program smaller, one statement at a time."""

import copy
from dataclasses import replace

from syncharts.translator.esterel import syntax as s
from syncharts.translator.esterel.parser import parse_modules
from syncharts.translator.esterel.printer import print_modules
from syncharts.translator.esterel.trees import substatements, with_parts
from syncharts.translator.support.diagnostics import Source


def shrunk(text, still_fails):
    """A text for which `still_fails` holds, as it does for this one, and from which no one statement can be taken."""
    laid_out = print_modules(parse_modules(Source("shrunk.strl", text))).text
    text = laid_out if still_fails(laid_out) else text
    while smaller := next((one for one in _variants(text) if len(one) < len(text) and still_fails(one)), None):
        text = smaller
    return text


def _variants(text):
    modules = parse_modules(Source("shrunk.strl", text))
    for rank, module in enumerate(modules):
        before, after = modules[:rank], modules[rank + 1 :]
        if before:
            yield print_modules([*before, *after]).text
        for body in _simpler(module.body):
            yield print_modules([*before, replace(module, body=body), *after]).text


def _simpler(statement):
    parts = substatements(statement)
    yield from [*parts, s.Nothing(), s.Pause()]
    for field in ("statements", "branches", "cases", "handlers", "traps", "declarations"):
        items = getattr(statement, field, [])
        if len(items) > 1 + isinstance(statement, (s.Sequence, s.Parallel)):
            yield from (replace(statement, **{field: items[:at] + items[at + 1 :]}) for at in range(len(items)))
    for rank, part in enumerate(parts):
        yield from (with_parts(statement, [*parts[:rank], one, *parts[rank + 1 :]]) for one in _simpler(part))


def shrunk_chart(chart, still_fails):
    """A chart in JSON form for which `still_fails` holds, and from which no one element or attribute can be taken."""
    chart, shrinks = copy.deepcopy(chart), True
    while shrinks:
        shrinks, pending = False, [chart]
        while pending:
            part = pending.pop()
            for key in list(part) if isinstance(part, dict) else reversed(range(len(part))):
                before, removed = copy.copy(part), part.pop(key)
                if key not in ("name", "to") and still_fails(chart):
                    shrinks = True
                    continue
                part.clear()
                part.update(before) if isinstance(part, dict) else part.extend(before)
                pending += [removed] if isinstance(removed, (dict, list)) else []
    return chart

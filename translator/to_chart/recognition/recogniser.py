"""Finds the chart that a program was printed from, even after edits by hand.

The readers are lenient: they guess which names are helpers and pass over their code. What makes the result right is
that the chart is mapped again, and its code compared with the program's (attempt.py). Where the two differ, concessions
are made (concession_search.py). Last, the claims of the comments are added, each only if the code stays the same.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

from syncharts.translator.esterel import syntax as s
from syncharts.translator.esterel.parser import parse_modules
from syncharts.translator.esterel.printer import print_modules
from syncharts.translator.support.diagnostics import Source
from syncharts.translator.to_chart.draft import DraftChart
from syncharts.translator.to_chart.draft_data import Resolve, chart_data
from syncharts.translator.to_chart.recognition.attempt import Attempt, Attempts, AttemptStage
from syncharts.translator.to_chart.recognition.concession_search import MOST_ATTEMPTS, ConcessionSearch
from syncharts.translator.to_chart.recognition.drafting import KEYWORDS_RESTORED, Claim
from syncharts.translator.to_chart.recognition.foreign_statements import expand_foreign_statements
from syncharts.translator.to_chart.recognition.reading_state import Concessions
from syncharts.translator.to_chart.structural.control_facts import NoStatesError
from syncharts.translator.to_esterel.mapping import map_chart
from syncharts.translator.to_esterel.naming import restored_keyword


class _Everything:
    def __contains__(self, _: object) -> bool:
        return True


def recognised_chart(
    modules: Sequence[s.Module], resolve: Resolve, has_file: Callable[[str], bool]
) -> DraftChart | None:
    """The chart of the first module, or None if that does not have the shape of one."""
    attempts = Attempts(modules, resolve, has_file)
    found, refused = _best_attempt(attempts)
    if found is None or (chart := found.chart) is None or _has_no_known_state(found):
        return None
    if KEYWORDS_RESTORED not in refused and any(
        restored_keyword(name) != name for name in found.reading.usage.interface
    ):
        # A check against the program needs the program's names, and so cannot have the comments' labels.
        respelled, is_whole = chart, not any(state.foreign for state in found.drafts)
        found = attempts.make(found.reading.concessions, _Everything())
        if (chart := found.chart) is None:
            return None
        chart.respelled = respelled if is_whole else None
    if _has_only_bodies(found, modules[0], resolve):
        return chart
    try:
        expand_foreign_statements(chart, found.drafts, modules)
    except NoStatesError:
        return None
    return chart


def _best_attempt(attempts: Attempts) -> tuple[Attempt | None, set[Claim]]:
    """An attempt that succeeds, and the claims that it refuses."""
    whole = attempts.make(Concessions(), ())
    if whole.stage is AttemptStage.SAME and not whole.misfit:
        return whole, set()
    bare = attempts.make(Concessions(), _Everything()) if whole.claims else whole
    if whole.stage is AttemptStage.SAME and (bare.stage is not AttemptStage.SAME or bare.misfit >= whole.misfit):
        return whole, set()
    # The chart's own names may only look like helpers.
    if bare.stage is not AttemptStage.SAME and (
        found := ConcessionSearch(attempts, (), may_loosen=False).settled(whole)
    ):
        return found, set()
    found = ConcessionSearch(attempts, _Everything(), may_loosen=bare.reading.usage.has_targets).settled(bare)
    if found is None:
        return None, set()
    found, refused = _with_claims(attempts, found)
    return _noted(found, bare), refused


def _noted(found: Attempt, first: Attempt) -> Attempt:
    """Tells the user where an edit of a printed text has cost more than its own states."""
    (doubted, loose), states = found.reading.concessions, found.drafts
    is_spoilt = any(state.is_added or state.foreign for state in states) and (doubted or loose)
    if found.chart and is_spoilt and any(state.said for state in states):
        at = next(iter(states)).at._replace(line=first.failures[0][0], column=first.failures[0][1])
        helpers = ", ".join(f"'{name}'" for name in sorted(doubted) if name.isidentifier())
        text = "no chart has just this code, so the states around it have changed"
        found.chart.notes.append((at, text + f", and the chart itself now declares {helpers}" * bool(helpers)))
    return found


def _with_claims(attempts: Attempts, attempt: Attempt) -> tuple[Attempt, set[Claim]]:
    """Adds the claims of the comments: all at once if they hold, and else half by half."""
    refused, limit = set(attempt.claims), attempts.count + MOST_ATTEMPTS
    waiting = [attempt.claims] if attempt.claims else []
    while waiting and attempts.count < limit:
        claims = waiting.pop()
        other = attempts.make(attempt.reading.concessions, refused.difference(claims))
        if other.stage is AttemptStage.SAME and other.misfit <= attempt.misfit:
            attempt, refused = other, refused.difference(claims)
        elif len(claims) > 1:
            waiting += [claims[len(claims) // 2 :], claims[: len(claims) // 2]]
    return attempt, refused


def _has_no_known_state(found: Attempt) -> bool:
    """Whether the concessions have left nothing of a chart, so that the general rules had better see all at once."""
    states = [state for sketch in found.drafts for region in sketch.regions for state in region.states]
    return bool(found.reading.concessions.loose) and all(one.is_added or one.foreign or one.final for one in states)


def _has_only_bodies(found: Attempt, module: s.Module, resolve: Resolve) -> bool:
    """Whether the unknown statements are the bodies of a chart whose text has only lost its comments."""
    held = [state for state in found.drafts if state.foreign]
    if not held or found.chart is None or any(state.is_added or state.body != state.foreign for state in held):
        return False
    chart, _ = resolve(chart_data(found.chart))
    return chart is not None and parse_modules(Source("", print_modules([map_chart(chart)]).text)) == [module]

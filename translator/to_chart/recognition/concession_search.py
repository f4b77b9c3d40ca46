"""Searches for few concessions under which a program is the code of a chart: depth first, with backtracking.

A failure lies in some units: a state, the region around that, and so on out to the root. From the innermost on, each
offers its concessions: to read it loosely, and to take the helpers that it uses for the user's own. One that succeeds
ends the search. One that moves the failure within the unit may be helped by others there. One that moves it out is
built on, since a text may have several edits. In the end, each concession that is not needed is taken back.
"""

from __future__ import annotations

from collections.abc import Container, Iterator

from syncharts.translator.to_chart.recognition.attempt import Attempt, Attempts, AttemptStage
from syncharts.translator.to_chart.recognition.drafting import Claim
from syncharts.translator.to_chart.recognition.reading_state import Concessions, Looseness
from syncharts.translator.to_chart.recognition.sketches import START, Span

MOST_ATTEMPTS = 400
_BRANCHES = 2  # how many concessions of one unit may be helped by others


class ConcessionSearch:
    """Without `may_loosen`, only helpers are doubted and no state is added, which is enough for an unedited text."""

    def __init__(self, attempts: Attempts, refused: Container[Claim], *, may_loosen: bool) -> None:
        self._attempts, self._refused, self._may_loosen = attempts, refused, may_loosen
        self._limit = attempts.count + MOST_ATTEMPTS
        self._tried: set[Concessions] = set()

    def settled(self, first: Attempt) -> Attempt | None:
        """An attempt that succeeds, starting from one that has made no concession."""
        found = self._from(first, None)
        return found and self._pruned(found)

    def _succeeds(self, attempt: Attempt) -> bool:
        is_plain = not any(state.is_added or state.foreign for state in attempt.drafts)
        return attempt.stage is AttemptStage.SAME and (self._may_loosen or is_plain)

    def _from(self, attempt: Attempt, bound: Span | None) -> Attempt | None:
        """With a `bound`, the failure at hand must be mended by concessions for units within that."""
        if self._succeeds(attempt):
            return attempt
        for span, offers in self._offers(attempt):
            if bound and not (bound.holds(span.start) and bound.holds(span.end)):
                break
            moved = []
            for concessions in offers:
                if self._attempts.count < self._limit and concessions not in self._tried:
                    self._tried.add(concessions)
                    other = self._attempts.make(concessions, self._refused)
                    if self._succeeds(other):
                        return other
                    moved += [other] * (other.failures[:1] not in ([], [START]) and other.failures != attempt.failures)
            scope = bound or span
            past = [other for other in moved if not scope.holds(other.failures[0]) and other.stage >= attempt.stage]
            within = [other for other in moved if scope.holds(other.failures[0])]
            for other, limit in [*[(one, scope) for one in within[:_BRANCHES]], *[(one, None) for one in past[:1]]]:
                if found := self._from(other, limit):
                    return found
        return None

    def _offers(self, attempt: Attempt) -> Iterator[tuple[Span, list[Concessions]]]:
        """For each unit around the failure, from the innermost, the concessions that spoil no more than it."""
        reading, usage = attempt.reading, attempt.reading.usage
        doubted, loose = reading.concessions
        units = [(span, levels) for span, levels in reading.units if any(map(span.holds, attempt.failures))]
        units.sort(key=lambda unit: (*_size(unit[0]), Looseness.REGION in unit[1]))
        is_placed = START not in attempt.failures
        guesses = [one for one in reading.guesses if not is_placed or any(map(one[1].holds, attempt.failures))]
        inner = [loose]  # the loosenings of the units so far, which may have failed for want of a doubt
        for span, levels in units:
            own = [names for names, scope in reversed(guesses) if span.holds(scope.start) or span.start == START]
            used = usage.with_companions(usage.used_in(span, reading.outer_helpers)) & reading.outer_helpers
            histories = used - reading.reader.activities
            outer = [doubted | names for names in (used - histories, histories, used) if names]
            looser = [loose | {(span.start, level)} for level in levels if self._may_loosen]
            # The cheapest first: a local helper, a state's shape, history or `in`, and then both.
            offers = [Concessions(doubted | names, loose) for names in own]
            offers += [Concessions(doubted, one) for one in looser if Looseness.REGION not in levels]
            offers += [Concessions(names, one) for names in outer for one in inner[:1] + inner[1:][-2:]]
            offers += [Concessions(names, one) for names in [doubted, *outer] for one in looser]
            yield span, [one for one in offers if one != reading.concessions]
            inner += looser * (Looseness.REGION not in levels)

    def _pruned(self, attempt: Attempt) -> Attempt:
        doubted, loose = attempt.reading.concessions
        groups = dict.fromkeys(attempt.reading.usage.with_companions([name]) for name in sorted(doubted))
        parts = [Concessions(group) for group in groups]
        parts += [Concessions(loose=frozenset([one])) for one in sorted(loose)]
        for part in parts if len(parts) > 1 else ():
            doubted, loose = attempt.reading.concessions
            fewer = Concessions(doubted - part.doubted, loose - part.loose)
            if fewer not in self._tried and self._attempts.count < self._limit:
                other = self._attempts.make(fewer, self._refused)
                attempt = other if self._succeeds(other) else attempt
        return attempt


def _size(span: Span) -> tuple[int, int]:
    return span.end[0] - span.start[0], span.end[1] - span.start[1]

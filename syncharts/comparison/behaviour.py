"""The verdict of `diff` on behaviour: at once where only names have changed, else by running, else by a proof."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from syncharts.comparison.changes import Change
from syncharts.comparison.lockstep import lockstep_verdict
from syncharts.comparison.outlining import is_copy_of_run
from syncharts.driver.loading import Loaded, text_source
from syncharts.translator.chart.elements import Property
from syncharts.translator.checking.symbolic.effort import Effort
from syncharts.translator.data.engine_protocol import Host
from syncharts.translator.data.objects import Constant
from syncharts.translator.esterel.parser import parse_modules
from syncharts.translator.esterel.printer import print_modules
from syncharts.translator.esterel.syntax import Module
from syncharts.translator.kernel.statements import walk
from syncharts.translator.support.diagnostics import BudgetExceededError, ModelError
from syncharts.translator.support.limits import deep_recursion
from syncharts.verification.common_interface import CommonVerdict, ModelPair
from syncharts.verification.subjects import declares_host_code
from syncharts.verification.verdict import Status, Verdict

CLAIM = "same behaviour"

_NAMES = ("the old model", "the new model")
_PORTS = ("input", "output", "sensor")
# The default budget in BDD nodes. Each step of a search costs more in a larger model, so past this size it shrinks.
_NODES, _STATEMENTS = 400_000, 4_000


def behaviour_of(
    old: Loaded | None, new: Loaded | None, changes: Sequence[Change], effort: Effort, host: Host | None
) -> CommonVerdict:
    """Whether two models, of which one may be missing, behave alike up to the `changes` that rename their signals.

    An output that only one has counts as a difference once it is emitted. What keeps the two from being compared gives
    the verdict `unknown`, with the reason.
    """
    traced = old or new
    assert traced

    def outcome(status: Status, detail: str) -> CommonVerdict:
        return CommonVerdict(Verdict(CLAIM, status, detail), traced)

    if old is None or new is None:
        return outcome("not run", f"there is no {'new' if old else 'old'} model")
    renamed = {
        change.new.name: change.old.name
        for change in changes
        if change.old and change.new and change.kind == "renamed" and change.new.element in _PORTS
    }
    remark = "; renamed signals count as the same" * bool(renamed)
    with deep_recursion():
        reason = _plain_reason(old, new, changes)
    if reason:
        return outcome("proved", reason + remark)
    if not renamed and (verdict := lockstep_verdict(old, new, _NAMES, effort)) is not None:
        return CommonVerdict(replace(verdict, claim=CLAIM), old)
    try:
        for model in (old, new):
            model.compilation().check(*effort)
        effort = effort._replace(budget=effort.budget or _budget_for(old, new))
        found = ModelPair(old, new, _NAMES, renamed).compare(effort, host, termination=True, hides_outputs=False)
    except BudgetExceededError as error:
        return outcome("unknown", str(error))
    except ModelError as error:
        fault = next(one for one in error.diagnostics if one.severity == "error")
        notes = "".join(f" {text}, at {at.brief()}" for at, text in fault.notes if "interfaces" in fault.message)
        return outcome("unknown", f"{fault.location.brief()}: {fault.message}{notes}")
    return found._replace(verdict=replace(found.verdict, claim=CLAIM, detail=found.verdict.detail + remark))


def _budget_for(old: Loaded, new: Loaded) -> int:
    statements = sum(1 for model in (old, new) for _ in walk(model.program().body))
    return _NODES * _STATEMENTS // max(statements, _STATEMENTS)


def _plain_reason(old: Loaded, new: Loaded, changes: Sequence[Change]) -> str:
    """Why the two behave alike without a search, or the empty string.

    The changes speak for charts only. The chart of a program may have been tested and not proved.
    """
    if old.chart is None or new.chart is None:
        return "both are the same Esterel program" * (_as_program(old) == _as_program(new))
    if any(is_copy_of_run(region) for state in (*old.chart.states, *new.chart.states) for region in state.regions):
        return ""  # it counts as a `run`, in which `in(...)` is false at each start
    has_host = declares_host_code(old.interface) or bool(old.interface.types)
    if not all(_is_cosmetic(change, has_host) for change in changes):
        return ""
    return "no change affects it" if changes else "the charts are the same"


def _as_program(model: Loaded) -> list[Module]:
    return parse_modules(text_source(print_modules(model.modules).text)) if model.chart else model.modules


def _is_cosmetic(change: Change, has_host: bool) -> bool:
    """Whether a change is of a name that the host does not see, a description, a property or the order of ports."""
    part = change.part
    if isinstance(part.subject, Property):
        return True
    if change.kind == "renamed":
        is_own_constant = isinstance(part.subject, Constant) and part.subject.value is not None
        is_own = part.family != "declaration" or part.element in (*_PORTS, "signal", "variable") or is_own_constant
        return is_own or not has_host
    harmless = ("description", "position") if part.element in _PORTS else ("description",)
    return bool(change.edits) and all(edit.attribute in harmless for edit in change.edits)

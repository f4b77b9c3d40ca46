"""Narrowing the `Situations` of a machine to those that can occur, in three steps of growing cost.

With fewer situations, more transitions keep their own labels, and fewer documents are refused for what never happens.
"""

from __future__ import annotations

from oxidd.bcdd import BCDDFunction

from syncharts.formats.scxml.formulas import leaf_values
from syncharts.formats.scxml.macrostep import Macrostep
from syncharts.formats.scxml.scxml_model import ScxmlMachine, formulas_in
from syncharts.formats.scxml.situations import Situations, number_of
from syncharts.formats.scxml.symbolic_execution import CaseEvaluator


def stable_situations(machine: ScxmlMachine) -> Situations:
    """The legal situations in which no eventless transition is enabled, as after any macrostep."""
    situations = Situations(machine)
    before = CaseEvaluator(situations, situations.values, situations.active)
    rules = []
    for transition in [one for one in machine.transitions if not one.descriptors]:
        active = situations.active[transition.source]
        # An undefined datum has no value to say anything of.
        known = [
            situations.defined.get(name, situations.true) for name in leaf_values(transition.condition, "variable")
        ]
        rules.append(~(active & before.truth(transition.condition, situations.true) & situations.all_of(known)))
    situations.require(rules)
    return situations


def assume_invariants(macrostep: Macrostep) -> None:
    """Adds the invariants "this final state is left at once" and "here this datum is defined", where they hold.

    As in Houdini (Flanagan and Leino, 2001), all are assumed, and those that a macrostep can break are dropped.
    """
    situations, states = macrostep.situations, macrostep.machine.states
    candidates = [(~situations.active[one], ~macrostep.active[one]) for one in states if one.kind == "final"]
    for name, defined in situations.defined.items():
        candidates += [
            (situations.active[one].imp(defined), macrostep.active[one].imp(macrostep.defined[name])) for one in states
        ]
    while True:
        assumed = situations.all_of([before for before, _ in candidates]) & situations.allowed
        kept = [(before, after) for before, after in candidates if not (assumed & ~after).satisfiable()]
        if len(kept) == len(candidates):
            situations.require([assumed])
            return
        candidates = kept


def reachable_macrostep(machine: ScxmlMachine) -> Macrostep:
    """The macrostep in the situations that a traversal reaches. Of the data, it follows only the conditions."""
    situations = stable_situations(machine)
    before = CaseEvaluator(situations, situations.values, situations.active)
    for formula in [*[one.condition for one in machine.transitions], *formulas_in(machine.content)]:
        before.cases(formula, situations.true)  # so that each comparison has its variable
    manager, tests = situations.manager, dict(situations.tests)
    macrostep = Macrostep(situations, stops_at_loop=False)
    after = CaseEvaluator(situations, macrostep.values, macrostep.active)
    following = {number: after.truth(formula, situations.true) for number, formula in tests.items()}
    following |= {number_of(test): macrostep.active[state] for state, test in situations.state_bits.items()}
    following |= {number_of(test): macrostep.defined[name] for name, test in situations.defined.items()}
    present = situations.all_of(map(manager.var, range(0, manager.num_vars(), 2)))
    relation = situations.allowed
    for number in sorted(following, reverse=True):
        situations.collect()
        relation = situations.bounded(relation & manager.var(number + 1).equiv(following[number]))
    renaming = BCDDFunction.make_substitution([(number + 1, manager.var(number)) for number in following])
    reached = new = macrostep.first_instant
    while new.satisfiable():
        situations.collect()
        new = (relation & new).exists(present).substitute(renaming) & ~reached
        reached = situations.bounded(reached | new)
    situations.require([reached])
    return macrostep

"""Takes out of the state the values of sensors, and those of inputs that are read only while the input is present.

Input and output are one Code. Such a value is not needed in a later instant, so a back end may leave it where the
caller has put it. The pass must come after the last elimination of dead code, which would make it state again.
"""

from __future__ import annotations

from syncharts.translator.data.data_types import REALS
from syncharts.translator.data.expressions import Literal
from syncharts.translator.data.widening import whole_values
from syncharts.translator.flow.flow_graph import variables_in
from syncharts.translator.sequential.code import Code, reads, writes
from syncharts.translator.sequential.compaction.value_sets import ValueSets


def release_input_values(code: Code) -> Code:
    ports = {wire.value: (signal, wire) for signal, wire in code.ports.items() if wire.value}
    passing = {value for value in ports if value.type in REALS or whole_values(value.type)}
    if not passing:
        return code
    sets = ValueSets(code)
    written = {variable for node in sets.order for variable in writes(node)}
    passing -= {value for value, (_, wire) in ports.items() if value in written or wire in written}
    for item in code.reset:
        passing -= set() if isinstance(item.value, Literal) else {item.variable, *variables_in(item.value)}
    for node in sets.order:
        for value in passing.intersection(reads(node)):
            signal, wire = ports[value]
            if signal.direction != "sensor" and sets.only_value(sets.before.get(node, 0), wire) != 1:
                passing.remove(value)
    code.state = [variable for variable in code.state if variable not in passing]
    code.reset = [item for item in code.reset if item.variable not in passing]
    return code

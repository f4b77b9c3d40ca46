"""Model checking of safety properties: whether an event can happen in some run, such as two models differing.

Each question has two forms. As a circuit it can be proved that the event never happens. As a monitor on running
engines it can be shown that it does. model_checking.py alternates between the two.

- instrumentation.py: extra outputs that show transitions, states and local signals.
- composition.py: the question as a circuit, such as the miter of two models.
- circuit_methods.py: the methods that work on that circuit, with BDDs, SAT or SMT.
- localisation.py, word_simulation.py: the search with leaps on the registers that matter, and which those are.
- word_dependencies.py, word_order.py: which of its words count or belong together, and BDD orders for them.
- congruence.py, bit_blasting.py: reductions and refinements of that circuit.
- monitors.py: the question as engines whose instants give events.
- stimuli.py, recorded_host.py: the inputs and the host code with which those run.
- state_exploration.py: breadth-first search through a monitor's states, and replay of traces.
- waiting_search.py: a random search through those states that passes long waits at once.
"""

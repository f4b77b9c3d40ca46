"""The reference engine: the constructive semantics of the kernel (Berry, 1999), with jumps (Tardieu and Edwards, 2008).

- reference_engine.py: the Engine for a whole program. Start here.
- machine.py: one statement's state between instants, and the alternation of Must and Can within one.
- must.py, can.py: the two analyses, with a rule for each kernel statement.
- residual.py: what is left of a statement in the middle of an instant.
- environment.py, statement_index.py: what is known of the signals, and of the statement.
- effect_order.py: the order of host calls and of combined values.
- access_order.py: the order of accesses to shared variables.
- waits.py, explanation.py: the error for an instant that is not constructive, and the microsteps as text.
"""

"""The passes of `--optimize size`, which make sequential code and its state small.

- smallest_code.py: the entry point. It lists the passes, makes several candidates and keeps the smallest.
- size_estimate.py: the bytes of flash and RAM that it goes by.
- selector_encoding.py, value_set_propagation.py, code_motion.py, initial_stores.py: less code.
- narrowing.py, passing_values.py, variable_coalescing.py, state_packing.py: less state.
- value_sets.py: the data-flow analysis that most of them use. code_editing.py: replacing nodes and variables.
"""

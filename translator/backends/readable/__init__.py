"""The strategy `readable`: C in the shape of the chart, within the mandatory and required rules of MISRA C:2012.

    chart -> routines with parallel threads -> sequential routines -> C

- readable_files.py: the entry point.
- routines.py: the form. footprints.py: what a step of it tests, emits and shares.
- chart_routines.py, chart_storage.py: the routines of a chart, and the variables that they work on.
- body_routines.py, graph_steps.py: those of an Esterel body, from its flow graph.
- thread_ordering.py: an order for parallel threads, by precedence_graph.py and call_precedence.py. fission.py splits
  those that interleave, and fixed_points.py repeats those on a cycle of signals.
- unshaped_reaction.py: a model whose host calls allow none of those.
- readable_dialect.py, readable_struct.py, readable_v5.py: storage, and the two interfaces.
- misra_functions.py, misra_expressions.py, misra_helpers.py, value_ranges.py: the text of the functions.
"""

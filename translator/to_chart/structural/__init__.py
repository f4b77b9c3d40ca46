"""The structural rules from Esterel to a chart, after Prochnow, Traulsen and von Hanxleden (LCTES 2006).

linking.py, inlining.py        one statement without `run`, valued traps or names that hide each other
control_facts.py               which jumps leave and enter each statement, and what must stay Esterel
state_building.py              a piece of state graph (state_graph.py) for each statement
pruning.py, simplification.py  fewer states and levels
state_drafts.py                the graph as states of a draft
"""

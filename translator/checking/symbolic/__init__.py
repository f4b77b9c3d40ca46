"""The symbolic engine: which values a circuit can reach, decided with BDDs.

Most questions need only `search.find_witnesses`: build a literal for each thing that might happen, and get a shortest
run to it or the proof that none exists. To compare two circuits, put them in one netlist with shared inputs, and ask
for the literal that says that they differ. Work on whole sets of states, such as making an automaton, goes through
`space.explore` and `traversal.Traversal`.

    cone.py       what the question depends on, and its plain simulation
    ordering.py   orders of the variables
    effort.py     the budget, progress, and Ctrl-C
    space.py      a BDD manager for a cone, tried with more nodes and other orders until the work fits
    traversal.py  images, breadth-first layers, and the way back through them
    search.py     proofs and shortest witnesses, by abstraction and refinement
    leaps.py      many equal instants as one step
    accelerated_search.py   proofs and long witnesses, with leaps
"""

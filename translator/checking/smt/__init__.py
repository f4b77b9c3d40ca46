"""Proofs about words as integers, with Z3. It is loaded only when the methods on bits have not settled a question.

- smt_encoding.py: one instant of a circuit in linear integer arithmetic, and a solver with a budget.
- linear_invariants.py: bounds, differences and linear equations that hold in every reachable state.
- word_induction.py: k-induction, Spacer, and the check of what they find.
"""

"""Proofs, round trips and generated tests, in the user's terms. The model checker is in translator/checking.

- verify: property_checking.py, with properties.py, watched_subjects.py, run_time_errors.py and reachable_parts.py.
- equiv: equivalence.py.
- roundtrip: round_trips.py, with legs/.
- test --generate: generated_tests.py and coverage.py, with mutation_analysis.py, redirections.py, mutant_monitors.py.
- check: hazards.py has its warnings.
- translate and draw: structured_chart.py makes a chart of Esterel, and chart_check.py checks it. flat_chart.py makes
  a minimal one of a model without data.
- For all: subjects.py prepares a model for the model checker, and verdict.py has the results.
"""

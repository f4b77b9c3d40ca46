"""Properties: conditions over the signals, values and states of a run, and over time.

syncharts/resolve/ reads one into an expression over terms. It then takes three forms, which share only the probes.

- property_terms.py: what the leaves of that expression mean.
- watching.py, hoisting.py: the model with probes, further outputs that show what the terms name.
- property_circuit.py: a property as a literal of the model's circuit, for proofs.
- property_evaluation.py: its value in each instant of a run on an engine, for counterexamples, `simulate` and `test`.
- property_program.py: the same as a kernel program, for the browser page.
- watched_chart.py: what the terms name, as the chart interpreter has it.
"""

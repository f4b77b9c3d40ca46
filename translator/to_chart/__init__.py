"""Back to a chart: a structured one from Esterel, or a flat one from a circuit without data."""

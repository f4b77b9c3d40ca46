"""From Esterel in the shapes that to_esterel prints, back to the chart. recogniser.py has the plan."""

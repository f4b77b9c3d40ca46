"""The chart engine, which runs a resolved chart directly.

- chart_engine.py: the Engine. Start here.
- configuration.py: what is kept between instants.
- reaction.py: the control flow of one instant.
- visits.py: how far that has got in each state and region.
- action_runner.py: triggers, guards and effects.
- ages.py: what `after` and `every` read.
"""

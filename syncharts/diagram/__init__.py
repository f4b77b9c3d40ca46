"""Draws a chart: chart -> figures (laid out with Graphviz) -> SVG -> PNG.

- drawing.py: the entry point. draw_extra.py: the optional packages.
- model_figure.py, chart_layout.py: from a model to its figures, which figures.py defines. sizes.py: the limits.
- captions.py, text_metrics.py: the text of states and transitions, and its size.
- placement.py, edge_segments.py: one region through Graphviz. polish.py improves the result, and flaws.py scores it.
- links.py, level_arrows.py: transitions across levels, routed by route_search.py on route_grid.py.
- tiling.py: the arrangement of parallel regions.
- change_drawing.py, change_marks.py, change_page.py: two charts with the changes between them, for `diff`.
- svg.py, png.py, palette.py: the output. geometry.py: boxes and curves.
"""

"""Turn a sampled outline into lines, arcs and splines, and keep its true corners.

`pieces` cuts a chain of points into the fewest lines and arcs. `turns` tells which of their joints
are corners. `chains` keeps those, and fits a spline from `splines` between them. `loops` makes sure
that no walls cross, and `pixels` traces the outline of a picture.
"""

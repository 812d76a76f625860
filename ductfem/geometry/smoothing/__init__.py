"""From a sampled outline to lines, arcs and splines, with its true corners kept.

`pieces` cuts a chain of points into the fewest lines and arcs. `chains` keeps the joints that
`turns` shows to be corners, and puts a spline of `splines` through the rest. `loops` sees that no
walls cross.
"""

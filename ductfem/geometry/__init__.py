"""Represent walls as exact curves, and build and combine the sections that they enclose.

A point (x, y) is the complex number x + iy throughout. A stroke is a run of curves that are joined
end to end, as a pen draws them, and a loop is a closed stroke.
"""

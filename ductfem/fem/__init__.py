"""Finite elements of high degree on curved triangles, with error bounds from dual problems."""

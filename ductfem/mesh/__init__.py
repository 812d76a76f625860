"""Curved triangles that fill a section exactly."""

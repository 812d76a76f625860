"""Readers for meshes. Only the boundary of a 2D mesh, or of a slice of a 3D one, is kept."""

"""2D meshes, of which only the boundary is kept."""

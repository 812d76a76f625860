"""Slice the solids of a CAD model. Only the child process imports the modules named occ_*."""

"""Finite elements for −∇²u = 1, with a lower and an upper bound on ∫u."""

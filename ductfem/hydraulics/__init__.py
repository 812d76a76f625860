"""Fluids, friction factors, and the loss of a duct in any regime."""

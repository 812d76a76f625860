"""Fluids, friction factors, ducts, channels and networks, in laminar or turbulent flow."""

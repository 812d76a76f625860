"""Laminar flow of power-law and yield-stress fluids."""

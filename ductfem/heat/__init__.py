"""Laminar heat transfer in any section."""

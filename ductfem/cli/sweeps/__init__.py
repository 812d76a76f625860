"""Vary any number of any command: sweep it, solve for it, or optimise it."""

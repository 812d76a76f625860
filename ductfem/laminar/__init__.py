"""The laminar solution of a section, and what engineers read from it."""

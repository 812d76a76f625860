"""Exact curves, and the sections that they enclose."""

"""Ducts and pumps joined at nodes."""

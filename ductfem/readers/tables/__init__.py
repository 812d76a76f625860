"""Readers for tables of points, as people and spreadsheets write them."""

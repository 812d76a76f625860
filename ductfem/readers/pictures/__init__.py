"""Photographs, scans and arrays of pixels."""

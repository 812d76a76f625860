"""Readers for photographs, scans and arrays of pixels."""

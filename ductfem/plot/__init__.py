"""Figures of finished results. None of them touches pyplot or its global state."""

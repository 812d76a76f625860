"""Finished results in words: for the terminal, and as HTML and Markdown reports."""

"""Checks of the solver against closed forms, printed tables and other methods."""

"""What every layer uses: errors, units, checks of input, and the base of all results."""

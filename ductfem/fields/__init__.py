"""What every physical problem shares: its domain, the driver, its fields and its result."""

"""Files of finished results."""

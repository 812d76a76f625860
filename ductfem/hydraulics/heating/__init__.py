"""A stream that is heated or cooled along a duct, in any regime."""

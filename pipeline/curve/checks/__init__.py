"""Signs of a bad measurement."""

"""One connection test: correction, hysteresis, stiffness, capacity and checks. Touches no file."""

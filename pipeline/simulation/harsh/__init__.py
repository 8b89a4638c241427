"""Simulated tests with all that real records hold besides the test. The truth is taken before the sensors."""

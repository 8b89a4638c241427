"""Cyclic tests: turning points, cycles and steps, envelopes, and yield points by three rules."""

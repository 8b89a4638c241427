"""Tension and bending tests of fasteners. Touches no file."""

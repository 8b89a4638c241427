"""Bytes to a table to channels in N, mm and s. Knows no physics."""

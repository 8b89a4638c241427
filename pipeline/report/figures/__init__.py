"""Matplotlib figures, as functions of plain values. Loaded only where something is drawn."""

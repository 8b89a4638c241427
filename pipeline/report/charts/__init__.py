"""Plots as plain data, and the two ways of drawing them: straight to SVG, and by Matplotlib."""

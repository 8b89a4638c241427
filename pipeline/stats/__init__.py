"""Outliers, summaries, characteristic values, test against model, and fits. Touches no file."""

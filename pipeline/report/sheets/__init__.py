"""One specimen's sheet: its rows, its plots, its words and its files."""

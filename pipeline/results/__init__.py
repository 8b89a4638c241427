"""The results on disk: their columns, how they are written and loaded, and what is up to date."""

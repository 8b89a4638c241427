"""A campaign's folder: its files, settings, specimen table and IDs."""

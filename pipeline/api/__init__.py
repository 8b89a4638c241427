"""The entry points for Python programs. Import them from `pipeline`."""

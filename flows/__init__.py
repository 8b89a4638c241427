"""Prefect flows and tasks, serving, and the command line. Thin, with no formula."""

"""The steps of a run as plain functions: find what is out of date, evaluate it, summarise, compare, publish."""

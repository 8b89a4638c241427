"""The workbench: the report's own pages, served with a script that lets people set up and correct tests."""

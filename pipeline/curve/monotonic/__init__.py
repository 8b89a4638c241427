"""The values of a test that is loaded to failure in one direction."""

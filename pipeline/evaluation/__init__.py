"""The steps of a run, each a plain function: plan it, evaluate the logs, assemble the tables, publish them."""

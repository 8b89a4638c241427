"""Speed and memory, measured beside their baselines."""

"""Simulated tests with known answers, for the demo campaign, the tests and the benchmarks."""

"""Divides a record into its stretches, once. Points, stiffnesses, capacities and checks work on those."""

"""Markov chains of the parts that depend on each other."""

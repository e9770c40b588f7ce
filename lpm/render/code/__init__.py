"""Formulas as functions in Python, C and Octave."""

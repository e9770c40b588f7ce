"""Formulas laid out as boxes, and set in LaTeX."""

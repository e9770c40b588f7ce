"""Formulas that hold for every size of an array or standby group."""

"""The commands that derive sets and formulas."""

"""Answers that are sets, chains and formulas."""

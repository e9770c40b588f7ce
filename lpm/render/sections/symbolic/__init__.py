"""The steps of a derivation: sets, chains and formulas."""

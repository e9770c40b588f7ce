"""The spread of a figure over uncertain parameters."""

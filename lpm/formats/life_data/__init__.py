"""Reading tables of lives."""

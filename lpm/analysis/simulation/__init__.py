"""Monte Carlo, from the model's own equations and laws."""

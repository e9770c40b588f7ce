"""Requirements, importance, sweeps and goal seeks."""

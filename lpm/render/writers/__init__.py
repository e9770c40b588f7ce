"""Documents, data and pictures in each output format."""

"""Building a module's decision diagram, here or in worker processes."""

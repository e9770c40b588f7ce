"""What the availability methods need of a structure."""

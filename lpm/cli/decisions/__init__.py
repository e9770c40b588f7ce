"""The commands that weigh a design."""

"""The commands that give numbers."""

"""Pictures of what makes parts depend on each other: state graphs, and the ties that a structure does not show."""

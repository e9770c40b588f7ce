"""A chain's chances and mean times, exactly and numerically."""

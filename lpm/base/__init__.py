"""What every layer needs: errors, limits, units, progress and walks over graphs."""

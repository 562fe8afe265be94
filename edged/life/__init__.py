"""Statistics of many lives: survival, distributions and replacement policy."""

"""The types that every other package shares. No I/O, and nothing heavier than numpy."""

"""The remaining life of one bearing."""

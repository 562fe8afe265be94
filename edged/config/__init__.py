"""Reads the YAML configuration into typed settings."""

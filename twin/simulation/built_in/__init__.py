"""Synthetic scenarios that need no files."""

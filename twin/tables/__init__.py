"""Bytes to columns of text, numbers and times, and frames to bytes. It knows nothing of cars."""

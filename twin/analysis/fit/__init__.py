"""Fits the twin's Paint Shop to what a plant's real one did."""

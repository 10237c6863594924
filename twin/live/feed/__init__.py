"""Plays a plant against the plant API."""

"""Buffer Twin."""

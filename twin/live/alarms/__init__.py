"""What an operator must know at once."""

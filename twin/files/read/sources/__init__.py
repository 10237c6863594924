"""Which file or sheet is which table."""

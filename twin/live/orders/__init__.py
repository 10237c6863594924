"""The order book: orders that wait for their cars, and the files that bring them."""

"""Numbers, times and text, as people write them."""

"""The one mechanism of both buffers, whatever their kind."""

"""The process that `serve` starts in: it holds the port and the plant, and passes pages on."""

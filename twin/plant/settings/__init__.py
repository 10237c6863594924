"""The content of plant.toml: what was told, what is assumed, and variants of it."""

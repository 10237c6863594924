"""The live Body Buffer: what events do to it, and what the controller advises on it."""

"""Either live buffer: its state, what events do to it, and what the controller advises on it."""

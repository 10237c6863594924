"""What keeps a standby fit to take over from the twin that advises."""

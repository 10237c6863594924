"""The account of a pilot: the time since going live against the time before."""

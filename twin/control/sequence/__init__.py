"""The Sequence Buffer's strategies."""

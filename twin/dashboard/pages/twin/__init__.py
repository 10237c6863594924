"""The twin: one run in the player, or a what-if beside its original."""

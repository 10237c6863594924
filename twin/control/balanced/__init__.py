"""The strategy `balanced`: paint, constraints and lateness in one cost, a few cars ahead."""

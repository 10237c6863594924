"""What all else builds on: errors, limits, the clock, and how code is compiled."""

"""What pages with figures share: their frame, the scorecard and the downloads."""

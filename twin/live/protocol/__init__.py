"""What the plant and its operators can say, and what they are answered."""

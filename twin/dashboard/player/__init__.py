"""What the browser-side player (assets/player) is sent."""

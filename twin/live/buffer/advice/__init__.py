"""What the controller says about a live buffer."""

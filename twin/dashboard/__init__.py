"""What the browser is shown."""

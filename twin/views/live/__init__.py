"""What the operator's page (assets/live) is sent."""

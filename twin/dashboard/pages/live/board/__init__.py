"""What /live draws. The browser's side of it is assets/live."""

"""events.csv, as plants keep it. `events` has the steps."""

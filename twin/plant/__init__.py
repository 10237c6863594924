"""What is: orders, constraints, lanes, events and the Paint Shop."""

"""The things that a line is made of: orders, rules, lanes, events and the Paint Shop."""

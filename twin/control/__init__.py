"""The strategies: which lane a car enters, which car leaves with which order, and why."""

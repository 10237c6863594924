"""Makes runs: simulation, replay, what-if and the demo generator."""

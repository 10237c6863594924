"""The live plant: its journal, its API and the feeder."""

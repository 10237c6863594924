"""The strategy `foresight`: a search over the announced cars for the cheapest color changes."""

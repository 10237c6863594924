"""The strategy `color-lanes`: the rule of thumb of plants that cannot swap orders."""

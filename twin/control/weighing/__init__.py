"""The strategies that weigh paint, rules and lateness: `balanced`, `whole-line` and `spacing`."""

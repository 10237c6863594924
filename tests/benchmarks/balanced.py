"""The tables of docs/measurements.md: python -m tests.benchmarks.balanced

BUFFER_TWIN_ROADEF names a folder of ROADEF 2005 days.
"""

from dataclasses import replace

from tests.benchmarks import mixes
from tests.benchmarks.ratios import AT_ASSEMBLY, LAST_K, print_head, print_ratios, values
from twin.control.strategies import Strategy

BALANCED, FIFO = Strategy("balanced"), Strategy("fifo")
LEANS = (-1, -0.5, 0, 0.5, 1)
LEAVING = ("Weight, leaving", "Excess, leaving", "late_p99, leaving", "Index width, leaving")


def print_worse_days(days):
    """Where a strategy loses to a plainer one. A day is the sum of its disorders."""
    print()
    for ours, theirs in ((LAST_K, FIFO), (BALANCED, FIFO), (BALANCED, LAST_K)):
        for title in ("Weight, leaving", "Excess, leaving", "Violation weight", "Window excess"):
            own, others = (
                values(days, each, title).reshape(-1, len(mixes.DISORDER_SEEDS)).sum(1)
                for each in (ours, theirs)
            )
            print(
                f"{title}: {ours.name} is worse than {theirs.name} on {(own > others).sum()} of "
                f"{len(own)} days; at worst {(own / others.clip(1)).max():.2f} times"
            )


def unavoidable_weight(scenario):
    """A lower bound: `m` matches that keep `m:n` need `n - m` other orders before the next."""
    weight = 0
    for rule in scenario.constraints:
        matches = int(rule.when.select(scenario.orders).sum())
        if rule.cars > rule.max:
            groups = (len(scenario.orders) - matches) // (rule.cars - rule.max) + 1
            weight += rule.weight * max(matches - rule.max * groups, 0)
    return weight


def main():
    renault, months = mixes.renault_days(), mixes.demo_months()
    groups = {
        **renault,
        **{f"{label}, no batch limit": mixes.without_limits(v) for label, v in renault.items()},
        **months,
        "Mix: no constraints": [replace(months["The demo"][0], constraints=())],
        **mixes.trim_weeks(),
    }
    for titles in (AT_ASSEMBLY[:4], LEAVING):
        print_head("Scenarios", "Runs", *titles)
        for label, scenarios in groups.items():
            print_ratios(label, scenarios, BALANCED, titles)
    days = [day for group in renault.values() for day in group]
    for label, scenarios in (("Renault's days", days), ("the demo", months["The demo"])):
        if scenarios:
            titles = (*AT_ASSEMBLY[:4], LEAVING[0])
            print_head(f"Lean, on {label}", "Runs", *titles)
            for lean in LEANS:
                print_ratios(f"{lean:+g}", scenarios, Strategy("balanced", lean=lean), titles)
    if days:
        print_worse_days(days)
    for label, group in renault.items():
        share = (
            sum(map(unavoidable_weight, group)) / values(group, LAST_K, "Violation weight").sum()
        )
        print(f"{label}: no sequence has less than {share:.2f} of last-k's violation weight")


if __name__ == "__main__":
    main()

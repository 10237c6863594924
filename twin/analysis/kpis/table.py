"""The table of all KPIs. Files have them in this order, so a new one goes at the end."""

from twin.analysis.kpis import measures
from twin.analysis.kpis.record import EXACT, Conditions, Group, Kpi, Role, Tolerance, Where, Words
from twin.plant.logs.stops import SHOPS
from twin.plant.rules.constraints import PAINT
from twin.plant.settings.changeovers import has_forbidden

_OF_PAINT = Tolerance(share=0.01)
_OF_A_COUNT = Tolerance(share=0.05, per_car=0.001)
_ONE_POINT = Tolerance(amount=0.01)


def _has_table_of_costs(line: Conditions) -> bool:
    return bool(line.scenario.plant.changeovers)


def _has_forbidden_changes(line: Conditions) -> bool:
    return has_forbidden(line.scenario.plant.changeovers)


def _has_assembly_rules(line: Conditions) -> bool:
    return any(rule.at != PAINT for rule in line.scenario.constraints)


def _has_paint_rules(line: Conditions) -> bool:
    return any(rule.at == PAINT for rule in line.scenario.constraints)


def _has_hard_rules(line: Conditions) -> bool:
    return any(rule.hard for rule in line.scenario.constraints)


def _has_hard_assembly_rules(line: Conditions) -> bool:
    return any(rule.hard and rule.at != PAINT for rule in line.scenario.constraints)


def _has_hard_paint_rules(line: Conditions) -> bool:
    return any(rule.hard and rule.at == PAINT for rule in line.scenario.constraints)


def _has_several_due_dates(line: Conditions) -> bool:
    due = line.scenario.orders.due
    return len(due) > 0 and bool(due.min() < due.max())


def _has_shop_stops(line: Conditions) -> bool:
    return any(stop.where in SHOPS for stop in line.stops)


TABLE = (
    Kpi(
        key="cars",
        label="Cars",
        term="Cars",
        meaning="How many cars the sequence holds.",
        unit="cars",
        digits=0,
        measure=measures.car_count,
        group=Group.SIZE,
        better=None,
        words=Words("cars"),
        is_count=True,
        tolerance=_OF_A_COUNT,
        roles=Role.SHIFT_AT_BODY_BUFFER | Role.SHIFT_AT_ASSEMBLY,
        rank=0,
    ),
    Kpi(
        key="abs",
        label="Cars per color run",
        term="ABS",
        meaning="Average batch size: cars of one color in a row, before the Paint Shop re-sorts "
        "them.",
        unit="cars",
        digits=2,
        measure=measures.cars_per_color_run,
        group=Group.PAINT,
        better="higher",
        words=Words("color runs", "longer", "shorter"),
        where=Where.COLORS,
        roles=Role.TREND | Role.SHIFT_AT_BODY_BUFFER | Role.PRINTED_LEAVING,
    ),
    Kpi(
        key="aabs",
        label="Cars per paint batch",
        term="aABS",
        meaning="Assessed average batch size: cars painted per run of one color in the paint "
        "lanes.",
        unit="cars",
        digits=2,
        measure=measures.cars_per_paint_batch,
        group=Group.PAINT,
        better="higher",
        words=Words("paint batches", "longer", "shorter"),
        where=Where.PAINT_LANES,
        tolerance=_OF_PAINT,
        mirrors="changeovers",
        roles=Role.HEADLINE | Role.LEADING_TREND | Role.SHIFT_AT_BODY_BUFFER | Role.PRINTED_LEAVING,
        rank=1,
    ),
    Kpi(
        key="aabs_std",
        label="Chance in the paint batches",
        term="aABS spread",
        meaning="Standard deviation of aABS over the Paint Shop's seeds.",
        unit="cars",
        digits=3,
        measure=measures.chance_in_paint_batches,
        group=Group.PAINT,
        better=None,
        words=Words("chance in the paint batches", "more", "less"),
        where=Where.BEFORE_PAINT,
    ),
    Kpi(
        key="changeovers",
        label="Color changes",
        term="Changeovers",
        meaning="How often a paint lane is loaded with a color, after another one or a purge.",
        unit="changes",
        digits=0,
        measure=measures.color_changes,
        group=Group.PAINT,
        better="lower",
        words=Words("color changes"),
        where=Where.PAINT_LANES,
        is_count=True,
        tolerance=_OF_PAINT,
        roles=Role.LIMIT,
        rank=2,
    ),
    Kpi(
        key="cpc",
        label="Color changes per car",
        term="CPC",
        meaning="Color changes in the paint lanes, divided by the cars.",
        unit="changes",
        digits=3,
        measure=measures.color_changes_per_car,
        group=Group.PAINT,
        better="lower",
        words=Words("color changes per car"),
        where=Where.PAINT_LANES,
        tolerance=_OF_PAINT,
        mirrors="changeovers",
        roles=Role.TREND | Role.SHIFT_AT_BODY_BUFFER | Role.PRINTED_LEAVING,
    ),
    Kpi(
        key="colors_per_window",
        label="Colors in 50 cars",
        term="Colors per window",
        meaning="Mean number of different colors among 50 cars in a row.",
        unit="colors",
        digits=2,
        measure=measures.colors_per_window,
        group=Group.PAINT,
        better="lower",
        words=Words("colors in 50 cars"),
        where=Where.COLORS,
        roles=Role.TREND | Role.SHIFT_AT_BODY_BUFFER,
    ),
    Kpi(
        key="violations",
        label="Rule breaks",
        term="Violations",
        meaning="How often an order broke a rule, such as one sunroof in four cars.",
        unit="breaks",
        digits=0,
        measure=measures.rule_breaks,
        group=Group.RULES,
        better="lower",
        words=Words("broken rules"),
        is_count=True,
        tolerance=_OF_A_COUNT,
        roles=Role.SHIFT_AT_BODY_BUFFER | Role.SHIFT_AT_ASSEMBLY,
    ),
    Kpi(
        key="violation_weight",
        label="Weighted rule breaks",
        term="Violation weight",
        meaning="The rule breaks, each counted with its rule's weight.",
        unit="points",
        digits=0,
        measure=measures.weighted_rule_breaks,
        group=Group.RULES,
        better="lower",
        words=Words("rule breaks"),
        is_count=True,
        tolerance=_OF_A_COUNT,
        matters=_has_assembly_rules,
        roles=Role.HEADLINE
        | Role.LIMIT
        | Role.LEADING_TREND
        | Role.TRADE_OFF
        | Role.SHIFT_AT_ASSEMBLY
        | Role.PRINTED_LEAVING
        | Role.PRINTED_AT_ASSEMBLY,
        rank=6,
    ),
    Kpi(
        key="lds",
        label="Worst shuffle",
        term="LDS",
        meaning="Longest decreasing subsequence of sequence numbers: the lanes needed to sort the"
        " cars.",
        unit="cars",
        digits=0,
        measure=measures.worst_shuffle,
        group=Group.SEQUENCE,
        better="lower",
        words=Words("worst shuffle", "a greater", "a smaller"),
        roles=Role.TREND
        | Role.SHIFT_AT_BODY_BUFFER
        | Role.SHIFT_AT_ASSEMBLY
        | Role.PRINTED_LEAVING,
    ),
    Kpi(
        key="lds_mean",
        label="Mean shuffle",
        term="LDS mean",
        meaning="Mean length of the longest decreasing subsequence that ends at a car.",
        unit="cars",
        digits=2,
        measure=measures.mean_shuffle,
        group=Group.SEQUENCE,
        better="lower",
        words=Words("mean shuffle", "a greater", "a smaller"),
        roles=Role.TREND,
    ),
    Kpi(
        key="lds_median",
        label="Median shuffle",
        term="LDS median",
        meaning="Median length of the longest decreasing subsequence that ends at a car.",
        unit="cars",
        digits=1,
        measure=measures.median_shuffle,
        group=Group.SEQUENCE,
        better="lower",
        words=Words("median shuffle", "a greater", "a smaller"),
        roles=Role.TREND,
    ),
    Kpi(
        key="index_width",
        label="Spread of a due date",
        term="Index width",
        meaning="How widely one due date's cars are spread: the standard deviation of their "
        "positions.",
        unit="places",
        digits=1,
        measure=measures.spread_of_due_dates,
        group=Group.DUE_DATES,
        better="lower",
        words=Words("spread-out due dates", "more", "less"),
        roles=Role.TREND | Role.PRINTED_LEAVING,
    ),
    Kpi(
        key="late_p99",
        label="Delay of the latest cars",
        term="Lateness p99",
        meaning="99 of 100 cars are at most this many places behind their place in the plan.",
        unit="places",
        digits=1,
        measure=measures.delay_of_latest_cars,
        group=Group.SEQUENCE,
        better="lower",
        words=Words("delay of the latest cars", "more", "less"),
        tolerance=Tolerance(share=0.1, amount=20),
        roles=Role.HEADLINE
        | Role.LIMIT
        | Role.TREND
        | Role.TRADE_OFF
        | Role.PRINTED_LEAVING
        | Role.PRINTED_AT_ASSEMBLY,
        rank=10,
    ),
    Kpi(
        key="in_sequence",
        label="Cars in sequence",
        term="In sequence",
        meaning="The share of cars that come no later than their place in the plan.",
        unit="%",
        digits=1,
        measure=measures.share_in_sequence,
        group=Group.SEQUENCE,
        better="higher",
        words=Words("cars in sequence"),
        tolerance=_ONE_POINT,
        roles=Role.HEADLINE
        | Role.LIMIT
        | Role.TREND
        | Role.SHIFT_AT_ASSEMBLY
        | Role.PRINTED_AT_ASSEMBLY,
        rank=8,
    ),
    Kpi(
        key="displacement",
        label="Distance from the plan",
        term="Displacement",
        meaning="How far a car is from its place in the plan, early or late, on average.",
        unit="places",
        digits=1,
        measure=measures.distance_from_plan,
        group=Group.SEQUENCE,
        better="lower",
        words=Words("distance from the plan", "more", "less"),
        roles=Role.TREND | Role.SHIFT_AT_ASSEMBLY | Role.PRINTED_AT_ASSEMBLY,
    ),
    Kpi(
        key="window_excess",
        label="Overfull windows",
        term="Window excess",
        meaning="Rule breaks as the ROADEF challenge counts them: each window's weighted surplus.",
        unit="points",
        digits=0,
        measure=measures.window_excess,
        group=Group.RULES,
        better="lower",
        words=Words("overfull windows"),
        is_count=True,
        tolerance=_OF_A_COUNT,
        roles=Role.TREND | Role.PRINTED_AT_ASSEMBLY,
    ),
    Kpi(
        key="changeover_cost",
        label="Cost of color changes",
        term="Changeover cost",
        meaning="The color changes, each at its cost in changeovers.csv, or else at 1.",
        unit="cost units",
        digits=0,
        measure=measures.cost_of_color_changes,
        group=Group.PAINT,
        better="lower",
        words=Words("color changes", "dearer", "cheaper"),
        where=Where.PAINT_LANES,
        is_count=True,
        tolerance=_OF_PAINT,
        applies=_has_table_of_costs,
        roles=Role.LIMIT | Role.TREND,
        rank=3,
    ),
    Kpi(
        key="paint_violation_weight",
        label="Paint rule breaks",
        term="Violation weight at paint",
        meaning="The weighted rule breaks under the rules that only the Paint Shop needs.",
        unit="points",
        digits=0,
        measure=measures.weighted_paint_rule_breaks,
        group=Group.RULES,
        better="lower",
        words=Words("paint rule breaks"),
        where=Where.BEFORE_PAINT,
        is_count=True,
        tolerance=_OF_A_COUNT,
        applies=_has_paint_rules,
        roles=Role.LIMIT | Role.TREND,
        rank=7,
    ),
    Kpi(
        key="on_day",
        label="Cars built on their day",
        term="On day",
        meaning="The share of cars that come within the places of their due date, or of an "
        "earlier one.",
        unit="%",
        digits=1,
        measure=measures.share_on_their_day,
        group=Group.DUE_DATES,
        better="higher",
        words=Words("cars built on their day"),
        tolerance=_ONE_POINT,
        matters=_has_several_due_dates,
        roles=Role.LIMIT | Role.TREND | Role.PRINTED_AT_ASSEMBLY,
        rank=9,
    ),
    Kpi(
        key="hard_breaks",
        label="Hard rule breaks",
        term="Hard breaks",
        meaning="How often an order broke a hard rule, such as one for a part that has run short.",
        unit="breaks",
        digits=0,
        measure=measures.hard_breaks,
        group=Group.HARD_RULES,
        better="lower",
        words=Words("hard rule breaks"),
        is_count=True,
        tolerance=EXACT,
        applies=_has_hard_rules,
        matters=_has_hard_assembly_rules,
        roles=Role.LIMIT | Role.TREND,
        rank=4,
    ),
    Kpi(
        key="paint_hard_breaks",
        label="Hard paint rule breaks",
        term="Hard breaks at paint",
        meaning="The rule breaks under the hard rules that only the Paint Shop needs.",
        unit="breaks",
        digits=0,
        measure=measures.hard_paint_breaks,
        group=Group.HARD_RULES,
        better="lower",
        words=Words("hard paint rule breaks"),
        where=Where.BEFORE_PAINT,
        is_count=True,
        tolerance=EXACT,
        applies=_has_hard_paint_rules,
        roles=Role.LIMIT | Role.TREND,
        rank=5,
    ),
    Kpi(
        key="starved_minutes",
        label="Paint Shop without cars",
        term="Starved",
        meaning="The Paint Shop could run, but a stop of the Body Shop had emptied the buffer.",
        unit="minutes",
        digits=0,
        measure=measures.starved_minutes,
        group=Group.STOPS,
        better="lower",
        words=Words("minutes without cars in the Paint Shop"),
        where=Where.WHOLE_LINE,
        is_count=True,
        tolerance=EXACT,
        applies=_has_shop_stops,
    ),
    Kpi(
        key="held_minutes",
        label="Body Shop without room",
        term="Held",
        meaning="The Body Shop could run, but a stop of the Paint Shop had filled the buffer.",
        unit="minutes",
        digits=0,
        measure=measures.held_minutes,
        group=Group.STOPS,
        better="lower",
        words=Words("minutes without room for the Body Shop"),
        where=Where.WHOLE_LINE,
        is_count=True,
        tolerance=EXACT,
        applies=_has_shop_stops,
    ),
    Kpi(
        key="lost_cars",
        label="Cars lost to stops",
        term="Lost cars",
        meaning="One for each takt in which a shop was starved or held.",
        unit="cars",
        digits=0,
        measure=measures.lost_cars,
        group=Group.STOPS,
        better="lower",
        words=Words("cars lost to stops"),
        where=Where.WHOLE_LINE,
        is_count=True,
        tolerance=EXACT,
        applies=_has_shop_stops,
        roles=Role.HEADLINE | Role.LIMIT | Role.TREND,
        rank=11,
    ),
    Kpi(
        key="forbidden_changes",
        label="Forbidden color changes",
        term="Forbidden changeovers",
        meaning="The color changes in the paint lanes that changeovers.csv forbids.",
        unit="changes",
        digits=0,
        measure=measures.forbidden_changes,
        group=Group.PAINT,
        better="lower",
        words=Words("forbidden color changes"),
        where=Where.PAINT_LANES,
        is_count=True,
        tolerance=Tolerance(share=0.05, amount=0.5),
        applies=_has_forbidden_changes,
        roles=Role.HEADLINE | Role.LIMIT | Role.TREND | Role.PRINTED_LEAVING,
        rank=3,
    ),
)

"""What the user wants kept: the controls for it, and its form in a link."""

from contextlib import suppress
from typing import Any

from dash import dcc, html

from twin.analysis.kpis import ALL_KPIS, Role, cared_for, paint_key, with_role
from twin.base.errors import InputError
from twin.dashboard.components import pickers
from twin.dashboard.components.blocks import field, fold, toolbar
from twin.dashboard.pages.compare.view import CompareLink
from twin.plant.scenario import Scenario
from twin.server.run_request import Query, decimal
from twin.studies.recommend.limits import AS_TODAY, Limit, Wish, aims_for
from twin.tables.values.typed import marked_if_doubtful, without_doubt

LIMITED = tuple(kpi.key for kpi in with_role(Role.LIMIT))
MEANINGS = {
    "plan": "Save what paint can be saved while nothing gets clearly worse than today.",
    "rules": "Break the fewest rules, and then save paint. The plan may give way.",
    "paint": "Save the most paint. The plan's order may give way, but not its days.",
}
OWN_LIMITS = "Within your own limits. Another choice brings back the usual ones."
_NO_LIMITS = "none"
_HINT = (
    f"A number; “{AS_TODAY}” for not clearly worse than today; or empty for no limit. Counts are "
    "for all the scenario's cars."
)


def wish_of(query: Query, scenario: Scenario) -> Wish:
    link = CompareLink(query)
    usual, keep = Wish.aiming(scenario, link.aim), link.keep
    if not keep:
        return usual
    return Wish.of(scenario, usual.goal, [each for each in keep if each != _NO_LIMITS])


def limit_texts(wish: Wish) -> list[str]:
    """The texts of the limits' fields, in the order of LIMITED."""
    texts = dict.fromkeys(LIMITED, "")
    for limit in wish.limits:
        if texts.get(limit.key, "taken") or limit.at_least != Limit.as_today(limit.key).at_least:
            raise InputError(
                f"The page has no field for {limit}: give it to buffer-twin recommend."
            )
        scale = ALL_KPIS[limit.key].scale
        bound = AS_TODAY if limit.bound is None else f"{limit.bound * scale:.10g}"
        texts[limit.key] = without_doubt(bound)
    return list(texts.values())


def keep_values(texts: list[str], usual: Wish) -> list[str] | None:
    """The fields' texts as a link's limits, or None while they are the aim's own."""
    texts = [text.strip() for text in texts]
    if texts == limit_texts(usual):
        return None
    typed = [_limit(key, text) for key, text in zip(LIMITED, texts, strict=True) if text]
    return typed or [_NO_LIMITS]


def _limit(key: str, text: str) -> str:
    text = marked_if_doubtful(text)
    with suppress(ValueError):  # the report names the fault
        if ALL_KPIS[key].scale > 1 and decimal(text) > 1 and "%" not in text:
            text += "%"
    return str(Limit.as_today(key)).removesuffix(AS_TODAY) + text


def wish_controls(query: Query, scenario: Scenario) -> html.Div:
    link, texts = CompareLink(query), limit_texts(wish_of(query, scenario))
    shown = (paint_key(scenario), *cared_for(scenario))

    def limit_field(key: str, text: str) -> Any:
        kpi = ALL_KPIS[key]
        side = "at least" if kpi.better == "higher" else "at most"
        box = dcc.Input(text, id=f"compare-limit-{key}", debounce=True, placeholder="no limit")
        unit = f", {kpi.unit}" if kpi.unit in ("%", "places") else ""
        return html.Div(field(f"{kpi.label}, {side}{unit}", box), hidden=not (text or key in shown))

    return toolbar(
        pickers.tabs("compare-aim", aims_for(scenario), link.aim),
        fold(
            "Limits",
            *map(limit_field, LIMITED, texts),
            html.P([html.Span(id="compare-meaning"), " ", _HINT], className="note"),
            is_open=bool(link.keep),
        ),
    )

"""The paper's study of k = 0 to 5."""

from collections.abc import Callable, Sequence

import pandas as pd
from dash import dcc, html

from twin.analysis.distributions import cars_per_batch_length, windows_per_color_count
from twin.analysis.kpis import KPIS
from twin.analysis.statistics import spread
from twin.analysis.stream import Stream
from twin.analysis.trends import Trends
from twin.base.compiled import Array
from twin.dashboard.components import charts
from twin.dashboard.components.blocks import card
from twin.dashboard.reports.report import PageReport

_LONGEST_DRAWN = 20


def k_study_cards(report: PageReport, runs: Sequence[Trends]) -> list[html.Section]:
    """The charts and the table of the study. `runs` are those of K_STUDY, in its order."""
    frame = pd.DataFrame(_row(k, each) for k, each in enumerate(runs))
    by_day = frame["aABS std, days"].notna().all()
    errors = {"aABS": frame["aABS std, days" if by_day else "aABS std, seeds"]}
    errors["ABS"] = frame["ABS std, days"]
    traces = [
        charts.line(
            f"{KPIS[name.lower()].label} ({name})",
            frame["k"],
            frame[name],
            n,
            error_y=charts.error_bars(errors[name]),
        )
        for n, name in enumerate(("ABS", "aABS"))
    ]
    best = frame["aABS"].fillna(0).idxmax()
    formats = dict.fromkeys(frame.columns[1:], ".2f")
    lengths = _distribution(runs, cars_per_batch_length, "batch_length")
    colors = _distribution(runs, windows_per_color_count, "colors")
    capped = lengths.assign(batch_length=lengths["batch_length"].clip(upper=_LONGEST_DRAWN))
    drawn = capped.groupby("batch_length", as_index=False).sum()
    report.tables["batch-lengths"] = lengths
    report.tables["colors-per-window"] = colors
    return [
        card(
            "Batch size by k",
            charts.chart(traces, charts.axis("k", dtick=1), charts.axis("cars a batch")),
            note=f"Bars are one standard deviation over the {'days' if by_day else 'seeds'}. "
            "k is how many recent colors are preferred; 0 means no swaps.",
        ),
        card(
            "The study in figures",
            report.table("k-study", frame, formats, missing="too few days"),
            note=f"Paint batches are longest at k = {best} for these cars.",
        ),
        card(
            "Cars per batch length",
            _curves(drawn, f"batch length ({_LONGEST_DRAWN}: or more)", "cars"),
            note="Leaving the buffer. The less is squeezed to the left, the longer the color runs.",
        ),
        card(
            "Colors per 50-car window",
            _curves(colors, "different colors in the window", "windows"),
            note="The further left, the easier the Primer Buffer's job.",
        ),
    ]


def _row(k: int, trends: Trends) -> dict[str, float | None]:
    kpis = trends.measured.at("leaving")
    daily = trends.frame("leaving", "day").loc[trends.full_days]
    spreads = {key: spread(daily[key].to_numpy()) for key in ("abs", "aabs")}
    return {
        "k": k,
        "ABS": kpis["abs"],
        "ABS std, days": getattr(spreads["abs"], "std", None),
        "aABS": kpis["aabs"],
        "aABS std, days": getattr(spreads["aabs"], "std", None),
        "aABS std, seeds": kpis["aabs_std"],
        "Colors per window": kpis["colors_per_window"],
    }


def _distribution(
    runs: Sequence[Trends], count: Callable[[Stream], Array], name: str
) -> pd.DataFrame:
    columns = {f"k = {k}": pd.Series(count(each.measured.leaving)) for k, each in enumerate(runs)}
    return pd.DataFrame(columns).iloc[1:].fillna(0).astype(int).reset_index(names=name)


def _curves(frame: pd.DataFrame, x: str, y: str) -> dcc.Graph:
    first, *others = frame.columns
    traces = [charts.line(name, frame[first], frame[name], k) for k, name in enumerate(others)]
    return charts.chart(traces, charts.axis(x), charts.axis(y), hovermode="x")

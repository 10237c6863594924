"""A page's content, and the tables behind it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd
from dash import html

from twin.analysis.statistics import FEWEST_SAMPLES
from twin.dashboard.components.blocks import table

TOO_FEW_DAYS = f"too few days: it takes {FEWEST_SAMPLES}"
EVERY_TAB = "every"
"""As a link's `tab`: a download has all that the page spreads over its tabs."""


@dataclass
class Report:
    title: str
    about: str
    link: Callable[[str], str]
    """From a file name, such as `scorecard.csv`, to the address that downloads it."""
    body: list[Any] = field(default_factory=list)
    sequel: list[Any] = field(default_factory=list)
    """A second part. On the page, controls or a player stand before it."""
    is_growing: bool = False
    """Whether more results are on their way, so that the page should ask again."""
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    files: dict[str, bytes] = field(default_factory=dict)
    """Downloads that are no tables, by name."""
    elsewhere: dict[str, dict[str, Any]] = field(default_factory=dict)
    """Properties for components outside the report, by their ids."""

    def downloads(self, name: str, frame: pd.DataFrame) -> html.Div:
        """Offer a table as files. Its `name` has at most 31 characters, as a sheet's must."""
        self.tables[name] = frame
        links = [
            html.A(kind, href=self.link(f"{name}.{kind.lower()}"), title=f"{name}.{kind.lower()}")
            for kind in ("CSV", "xlsx")
        ]
        return html.Div(["Download the figures:", *links], className="downloads note screen-only")

    def table(
        self, name: str, frame: pd.DataFrame, formats: Mapping[str, str], missing: str = "n/a"
    ) -> list[html.Div]:
        """Show a table and offer it. Columns with a format are numbers, and come last."""

        def cell(column: str, value: Any) -> Any:
            if pd.isna(value):
                return html.Span(missing, className="note")
            if formats.get(column) == "p":
                return p_value(value)
            return format(value, formats[column]) if column in formats else str(value)

        columns = list(frame.columns)
        rows = [list(map(cell, columns, row)) for row in frame.itertuples(index=False)]
        return [table(columns, rows, len(columns) - len(formats)), self.downloads(name, frame)]

    def about_frame(self) -> pd.DataFrame:
        return pd.DataFrame({"about": [self.title, self.about]})

    def all_downloads(self) -> html.Div:
        return html.Div(
            [
                html.Span(self.about, className="note grows"),
                html.A("All tables (xlsx)", href=self.link("all.xlsx"), className="button"),
                html.A("Report (HTML)", href=self.link("report.html"), className="button"),
            ],
            className="row screen-only",
        )


def p_value(p: float) -> str:
    return "< 0.001" if p < 0.001 else f"{p:.3f}"

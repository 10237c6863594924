"""A page's content, and the tables behind it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd
from dash import html

from twin.analysis.statistics import FEWEST_SAMPLES
from twin.base.wording import roughly
from twin.dashboard.components.blocks import table

TOO_FEW_DAYS = f"too few days: it takes {FEWEST_SAMPLES}"
ROUGHLY = "roughly"
"""The format of an estimate in a table. The download has all its digits."""
EVERY_TAB = "every"
"""The value of a link's `tab` for a download, which has the content of all the tabs."""
HAS_INTERIM = "has_interim"
"""A name among a link's values. It says that the page has an interim report already."""


@dataclass
class PageReport:
    """What a page shows for a link, with the tables and files that it offers."""

    title: str
    about: str
    link: Callable[[str], str]
    """Gives the address that downloads a file, such as `scorecard.csv`."""
    body: list[Any] = field(default_factory=list)
    sequel: list[Any] = field(default_factory=list)
    """The content after `body`. On the page, controls or a player stand between the two."""
    is_growing: bool = False
    """Whether more results are on their way, so that the page should ask again."""
    is_interim: bool = False
    """Whether a slow part is missing. The page shows it as it is until the whole is there."""
    verdict: list[str] = field(default_factory=list)
    """What was compared, how it came out and how it was judged, for a workbook's `about` sheet."""
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    """The tables to download, by name. A name has at most 31 characters, as a sheet's must."""
    offers: dict[str, str] = field(default_factory=dict)
    """Further entries for the download button: their addresses by their labels."""
    files: dict[str, bytes] = field(default_factory=dict)
    """Downloads that are no tables, by name."""
    elsewhere: dict[str, dict[str, Any]] = field(default_factory=dict)
    """Properties for components outside the report, by their ids."""

    def table(
        self,
        name: str,
        frame: pd.DataFrame,
        formats: Mapping[str, str],
        missing: str = "n/a",
        header: Sequence[str] = (),
    ) -> html.Div:
        """Show a table and offer it. Columns with a format are numbers, and come last."""

        def cell(column: str, value: Any) -> Any:
            if pd.isna(value):
                return html.Span(missing, className="note")
            if formats.get(column) == "p":
                return p_value(value)
            if formats.get(column) == ROUGHLY:
                return roughly(value)
            return format(value, formats[column]) if column in formats else str(value)

        self.tables[name], columns = frame, list(frame.columns)
        rows = [list(map(cell, columns, row)) for row in frame.itertuples(index=False)]
        return table(header or columns, rows, len(columns) - len(formats))

    def about_frame(self) -> pd.DataFrame:
        return pd.DataFrame({"about": [self.title, self.about, *self.verdict]})

    def foot(self) -> html.Div:
        whole = {"Report (HTML)": "report.html", "All tables (xlsx)": "all.xlsx"}
        menu = download_menu(
            {label: self.link(file) for label, file in whole.items()} | self.offers,
            self.tables,
            self.link,
        )
        about = html.Span(self.about, className="note grows")
        return html.Div([about, menu], className="row screen-only")


def download_menu(
    addresses: Mapping[str, str], tables: Iterable[str], link: Callable[[str], str]
) -> html.Details:
    """A page's one download button. `addresses` go by label."""

    def table_row(name: str) -> html.Div:
        files = {kind: f"{name}.{kind.lower()}" for kind in ("CSV", "xlsx")}
        links = [html.A(kind, href=link(file), title=file) for kind, file in files.items()]
        words = name.replace("violations", "rule breaks").replace("-", " ").replace("_", " ")
        return html.Div([html.Span(words, className="note grows"), *links], className="row")

    entries = [html.A(label, href=address) for label, address in addresses.items()]
    menu = html.Div([*entries, *map(table_row, tables)], className="card")
    return html.Details([html.Summary("Download"), menu], className="downloads")


def p_value(p: float) -> str:
    return "< 0.001" if p < 0.001 else f"{p:.3f}"

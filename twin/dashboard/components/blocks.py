"""The building blocks of all pages. Their looks are in assets/theme.css."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal
from urllib.parse import urlencode

from dash import html

Tone = Literal["info", "good", "warning", "error"]

_SENTENCES_SHOWN = 3
_LAPTOP_REM = 13  # widths are given in pixels on a laptop, and grow with the type on a wall screen


def attributes(**named: str) -> dict[str, Any]:
    """`data_x` and `aria_x` keywords, spelled as Dash wants them."""
    return {name.replace("_", "-"): value for name, value in named.items()}


def link_to(path: str, values: Mapping[str, Any]) -> str:
    """An address with a query. A list repeats its name, and None is left out."""
    given = {name: value for name, value in values.items() if value is not None}
    return f"{path}?{urlencode(given, doseq=True, safe=':,')}"


def page(*children: Any, name: str) -> html.Div:
    return html.Div(list(children), className=f"page {name}")


def toolbar(*children: Any) -> html.Div:
    return html.Div(list(children), className="toolbar")


def card(title: Any, *children: Any, note: str | None = None, wide: bool = False) -> html.Section:
    heading = [html.H2(title), html.P(note, className="note") if note else None]
    return html.Section([*heading, *children], className="card wide" if wide else "card")


def grid(*cards: Any) -> html.Div:
    """Cards in two columns where there is room; a wide one takes both."""
    return html.Div(list(cards), className="grid")


def field(label: str, control: Any, hint: str | None = None, width: int | None = None) -> html.Div:
    return html.Div(
        [html.Label(label, htmlFor=control.id if isinstance(control.id, str) else None), control],
        className="field",
        title=hint,
        style={"width": f"{width / _LAPTOP_REM:.2f}rem"} if width else None,
    )


def fold(title: str, *controls: Any, is_open: bool = False) -> html.Details:
    """A part of a toolbar that unfolds, for controls that most people never touch."""
    summary = html.Summary(title, className="button")
    return html.Details([summary, toolbar(*controls)], className="fold", open=is_open)


def term(label: str, meaning: str) -> html.Abbr:
    """A word whose meaning shows on hover, on a tap, and when it has the keyboard's focus."""
    return html.Abbr(label, title=meaning, tabIndex=0)


def badge(text: str, tone: Tone = "info") -> html.Span:
    return html.Span(text, className=f"badge {tone}")


def notice(text: Any, tone: Tone = "info") -> html.Div:
    return html.Div(text, className=f"notice {tone}", role="alert" if tone == "error" else "status")


def first_few(sentences: list[str]) -> html.Span:
    """The first few of some sentences. The rest show on hover."""
    others = sentences[_SENTENCES_SHOWN:]
    more = f" And {len(others)} more." if others else ""
    return html.Span(" ".join(sentences[:_SENTENCES_SHOWN]) + more, title="\n".join(others))


def empty_state(title: str, *children: Any) -> html.Div:
    return html.Div([html.H2(title), *children], className="empty-state")


def error_page(error: Exception) -> html.Div:
    """The page for a link that names something impossible."""
    start_over = html.A("Start this page afresh", href="?", className="button")
    return empty_state("This link cannot be shown", notice(str(error), "error"), start_over)


def progress(text: str, share: float) -> html.Div:
    bar = html.Progress(value=f"{share:.3f}", max="1") if share else html.Progress()
    return html.Div([html.P(text), bar], className="empty-state", role="status")


def table(
    header: Sequence[Any],
    rows: Sequence[Sequence[Any]],
    text_columns: int = 1,
    hints: Mapping[str, str] | None = None,
) -> html.Div:
    """A table whose first `text_columns` are aligned left, and the numbers after them right."""

    def align(column: int) -> str | None:
        return "text" if column < text_columns else None

    head = [
        html.Th(name, className=align(column), title=(hints or {}).get(str(name)), scope="col")
        for column, name in enumerate(header)
    ]
    body = [
        html.Tr([html.Td(cell, className=align(column)) for column, cell in enumerate(row)])
        for row in rows
    ]
    return html.Div(html.Table([html.Thead(html.Tr(head)), html.Tbody(body)]), className="table")

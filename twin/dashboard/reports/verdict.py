"""A comparison at a glance: one headline, tiles for the figures, and the rest one click deeper."""

from collections.abc import Sequence
from typing import Any

from dash import html

from twin.analysis.comparing import words
from twin.analysis.comparing.record import Comparison, KpiChange, Verdict
from twin.analysis.kpis import Role, with_role
from twin.dashboard.components.blocks import Tone, term

_LOOKS: dict[Verdict, tuple[str, Tone]] = {
    "better": ("✓ ", "good"),
    "worse": ("✗ ", "warning"),
    "same": ("", "info"),
    "unclear": ("", "info"),
}


def verdict_box(
    headline: str, subject: str | None, *marks: html.Details | None, fact: str = ""
) -> html.Div:
    """The headline, and under it what was compared and the marks that unfold the details.

    A `fact` is too important to be folded away, and stands between the two.
    """
    caption = html.Span(subject, className="subject") if subject else None
    lines = [
        html.P(headline),
        html.P(fact, className="fact") if fact else None,
        html.Div([caption, *marks], className="marks"),
    ]
    return html.Div(lines, className="headline")


def mark(title: str, *paragraphs: Any) -> html.Details | None:
    """A few words that unfold paragraphs: texts, or components. None if there is no paragraph."""
    content = [
        html.P(each) if isinstance(each, str | list) else each for each in paragraphs if each
    ]
    if not content:
        return None
    return html.Details([html.Summary(title), html.Div(content)], className="mark")


def method_mark(comparison: Comparison, *facts: Any) -> html.Details | None:
    """The mark for how a comparison was made, with each verdict's reason and further `facts`."""
    reasons = [
        html.Li([html.B(f"{change.kpi.label}: {words.VERDICTS[change.verdict]}. "), reason])
        for change in comparison.main
        for reason in [words.reason(change)]
    ]
    return mark("How this was measured", words.method(comparison), html.Ul(reasons), *facts)


def verdict_badge(change: KpiChange) -> html.Span:
    """A KPI's verdict in a word. Its reason shows on hover."""
    sign, tone = _LOOKS[change.verdict]
    text = sign + words.VERDICTS[change.verdict]
    return html.Span(text, className=f"badge {tone}", title=words.reason(change))


def tiles(comparison: Comparison, more: Sequence[html.Div] = ()) -> html.Div:
    """A tile for each headline KPI, and for any other that is a catch."""
    shown = [
        change
        for change in comparison.main
        if change.kpi.roles & Role.HEADLINE or (change.verdict == "worse" and not _is_echo(change))
    ]
    return html.Div([*map(_tile, shown), *more], className="figures")


def _is_echo(change: KpiChange) -> bool:
    """Whether a KPI that has a tile of its own says the same."""
    return any(kpi.mirrors == change.kpi.key for kpi in with_role(Role.HEADLINE))


def _tile(change: KpiChange) -> html.Div:
    kpi, (before, after) = change.kpi, words.values(change)
    return html.Div(
        [
            html.H3(term(kpi.label, kpi.explanation)),
            html.P([html.B(after), "%" if kpi.is_share else f" {kpi.unit}"]),
            html.Div([html.Span(words.size(change)), verdict_badge(change)], className="row"),
            html.P(f"Baseline: {before}{'%' if kpi.is_share else ''}", className="note"),
        ],
        className="card",
    )

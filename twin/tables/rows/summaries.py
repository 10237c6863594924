"""A second table below the data, which sums it up."""

from itertools import takewhile

from twin.tables.rows.figures import Figures
from twin.tables.rows.fitting import number_in
from twin.tables.rows.looks import Look, Looks

_MOST_HEADINGS = 4


def is_summary(block: list[Look], follows_gap: bool, looks: Looks, figures: Figures) -> bool | None:
    """Whether a table's last rows tally the others, or do not fit them. None if they may."""
    head = list(takewhile(looks.is_caption, block[:_MOST_HEADINGS])) if follows_gap else []
    body = block[len(head) :]
    unlike = {k.row for k in body if k.cannot_be_data or (k.odd and len(k.fitting) < 2)}
    has_header = any(map(looks.is_heading, head))
    if has_header and len(unlike) == len(body) > 1:
        return True
    tallies = [k for k in body if k.filled and figures.tallies(k, block[0].row)]
    rows = {look.row for look in tallies}
    are_distinct = len({look.line for look in tallies}) == len(tallies)
    are_enough = len(tallies) >= max(2 - has_header, len(body) / 2)
    is_whole = all(k.row in rows | unlike or k.mark or looks.is_caption(k) for k in body)
    if not (are_distinct and are_enough and is_whole):
        is_titled = has_header or any(look.cannot_be_data for look in head)
        is_odd = follows_gap and 2 * len(unlike) > len(body) > 1
        return None if body and (is_titled or is_odd) else False
    if (rows <= unlike and all(map(_has_stray_figure, tallies))) or (
        has_header and len(tallies) > 1
    ):
        return True
    return None if follows_gap and all(len(look.fitting) < 3 for look in tallies) else False


def _has_stray_figure(look: Look) -> bool:
    """A tally's count stands where data has none. In a spare column it may match by chance."""
    return look.cannot_be_data or any(number_in(look.cells[at]) is not None for at in look.odd)

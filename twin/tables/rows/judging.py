"""Which rows are no data. A row is data unless it cannot be, or two signs say that it is not."""

import re
from collections import Counter

import numpy as np

from twin.tables.rows.figures import Figures
from twin.tables.rows.fitting import COUNT, SENTENCE, Need, Needs, kind_of
from twin.tables.rows.furniture import RULE, STARS, TOTAL, UNIT
from twin.tables.rows.looks import FOOTER_ROW, TOTAL_ROW, Look, Looks
from twin.tables.rows.summaries import is_summary
from twin.tables.table import Parsed, header_key

RULE_ROW, REPEATED_HEADER, UNITS, SUMMARY = "rule", "repeated header", "units", "summary"

_LONGEST_SUMMARY = 400
_GAPS_TRIED = 4
_NO_CONTENT = (RULE_ROW, REPEATED_HEADER)
_LETTER = re.compile(r"[^\W\d]")
_LONG_RULE = re.compile(r"[^*\s]{3}|\*{5}")

Verdicts = dict[int, str]
"""By a row's place in the table: what it is, or may be."""


def judge(parsed: Parsed, needs: Needs, keys: set[str]) -> tuple[Verdicts, Verdicts]:
    """The rows that are no data, and those that are kept in doubt."""
    if parsed.table.verbatim or not len(parsed.table):
        return {}, {}
    found = _Judge(Looks(parsed, needs, keys))
    return found.aside, {row: s for row, s in found.doubtful.items() if row not in found.aside}


class _Judge:
    def __init__(self, looks: Looks) -> None:
        self.aside: Verdicts = {}
        self.doubtful: Verdicts = {}
        self._looks, self._table = looks, looks.table
        self._header = [header_key(name) for name in self._table.headers if name]
        undecided = []
        for look in map(looks.at, sorted({0, *looks.suspects()})):
            if cause := self._plain_cause(look):
                self.aside[look.row] = cause
            elif self._may_be_furniture(look):
                undecided.append(look)
        self._judge_first_row()
        counted = np.ones(len(self._table), bool)
        counted[[*self.aside, *(look.row for look in undecided)]] = False
        self._figures = Figures(looks, counted)
        self._judge_end()
        self._judge_marked([look for look in undecided if look.row not in self.aside])

    def _plain_cause(self, look: Look) -> str | None:
        """What can be told of a row by itself."""
        if [header_key(cell) for cell in look.cells if cell] == self._header:
            return REPEATED_HEADER
        if RULE.fullmatch(look.line):
            is_underline = look.row == 0 and "*" not in look.line
            if look.cannot_be_data or is_underline or _LONG_RULE.search(look.line):
                return RULE_ROW
        if look.repeats_title and (look.cannot_be_data or (look.odd and not look.has_id)):
            return FOOTER_ROW
        if not look.cannot_be_data:
            return None
        if look.mark:
            is_faulty_data = look.has_id or self._looks.is_used_by_data(look)
            return look.mark if look.marked in look.odd or not is_faulty_data else None
        is_foreign = not (look.fitting or look.has_id) and len(self._looks.needs) > 1
        has_words = any(_LETTER.search(look.cells[at]) for at in look.odd)
        return (FOOTER_ROW if look.row else UNITS) if is_foreign and has_words else None

    def _may_be_furniture(self, look: Look) -> bool:
        """It has one sign. A mark in a column of no use to us is none, if all else fits."""
        needs = self._looks.needs
        if look.has_id and any(Need.ID in needs[at] for at in look.fitting):
            return False
        if look.repeats_title or (look.mark and (look.marked in needs or look.odd)):
            return True
        if look.mark != TOTAL_ROW or not look.row:
            return False
        above = self._table.cells(look.row - 1)
        is_of_group = all(above[at] == look.cells[at] for at in needs)
        return look.cannot_be_data or (
            is_of_group and above[look.marked] != look.cells[look.marked]
        )

    def _judge_first_row(self) -> None:
        """Units, types or a second header."""
        row = next((row for row in range(len(self._table) - 1) if row not in self.aside), None)
        if row is None or row > 2:
            return
        look, next_look = self._looks.at(row), self._looks.at(row + 1)
        is_named = any(_LETTER.search(look.cells[at]) for at in look.odd)
        if not self._names_columns(look) or self._names_columns(next_look):
            is_wordy = len(look.odd) > 1 and look.cannot_be_data and not re.search(r"\d", look.line)
            if is_wordy and not self._looks.is_familiar(look):
                self.aside[row] = UNITS
        elif look.cannot_be_data or look.line[0] in "[(" or (is_named and len(look.filled) > 1):
            self.aside[row] = UNITS
        elif len(look.filled) > 1:
            self.doubtful[row] = UNITS

    def _names_columns(self, look: Look) -> bool:
        cells = [cell for cell in look.cells if cell]
        known = self._looks.keys.intersection(map(header_key, cells))
        if len(known) > max(1, len(cells) / 2 - 1):
            return not re.search(r"\d", look.line)
        return bool(cells) and all(UNIT.fullmatch(cell[:40]) for cell in cells)

    def _judge_end(self) -> None:
        """Summaries, footers and totals, by their place below the data."""
        end, looks = len(self._table), self._last_rows()
        strange = len(looks)
        while strange and self._is_strange(looks[strange - 1]):
            strange -= 1
        gaps = [at for at, look in enumerate(looks) if self._follows_gap(look.row)]
        for start in sorted({*gaps[-_GAPS_TRIED:], strange} - {len(looks)}):
            block = [k for k in looks[start:] if self.aside.get(k.row) not in _NO_CONTENT]
            verdict = bool(block) and is_summary(block, start in gaps, self._looks, self._figures)
            if verdict:
                self.aside |= {look.row: SUMMARY for look in block}
                if start and start not in gaps and not self._looks.is_familiar(looks[start - 1]):
                    self.doubtful[looks[start - 1].row] = SUMMARY  # its header, perhaps
                return
            if verdict is None:
                self.doubtful |= {look.row: SUMMARY for look in block}
        first_gap = next((at for at in gaps if at >= strange), len(looks))
        for at, look in list(enumerate(looks))[strange:]:
            if look.row not in self.aside:
                self._judge_closing(look, at >= first_gap)
            elif self.aside[look.row] == FOOTER_ROW and not look.mark and self._figures.match(look):
                self.aside[look.row] = TOTAL_ROW
        if gaps and self._are_all_new(last := looks[gaps[-1] :]):
            self.doubtful = {look.row: FOOTER_ROW for look in last} | self.doubtful
        if looks and strange == len(looks) and self._is_unnamed_total(looks[-1]):
            self.doubtful[end - 1] = TOTAL_ROW

    def _last_rows(self) -> list[Look]:
        """Back to the last few gaps and over those that are strange, but to no row with an id."""
        rows = range(len(self._table) - 1, max(len(self._table) - _LONGEST_SUMMARY, 0), -1)
        first_gap = min([row for row in rows if self._follows_gap(row)][:_GAPS_TRIED], default=None)
        looks, is_strange = list[Look](), True
        for row in rows:
            if not is_strange and (first_gap is None or row < first_gap):
                break
            look = self._looks.at(row)
            if row not in self.aside and look.has_id and not (look.odd and look.cannot_be_data):
                break
            looks.append(look)
            is_strange &= self._is_strange(look)
        return looks[::-1]

    def _is_strange(self, look: Look) -> bool:
        is_marked = look.marked in self._looks.needs or self._looks.is_heading(look)
        return look.row in self.aside or look.cannot_be_data or bool(look.odd) or is_marked

    def _follows_gap(self, row: int) -> bool:
        rows = self._table.rows
        is_spaced = rows[-1] - rows[0] > 1.5 * len(rows) + 3
        is_ruled = self.aside.get(row - 1) not in (None, REPEATED_HEADER, UNITS)
        return is_ruled or (rows[row] - rows[row - 1] > 1 + is_spaced)

    def _judge_closing(self, look: Look, follows_gap: bool) -> None:
        """A row that is unlike the others, with only such rows below it."""
        is_sentence = [kind_of(look.cells[at]) for at in look.filled] == [SENTENCE]
        if look.mark and not look.fits_beside_mark:
            has_figure = any(re.search(r"\d", look.cells[at]) for at in look.odd)
            signs = follows_gap, is_sentence, has_figure
            if look.marked in look.odd and sum(signs) > 1:
                self.aside[look.row] = look.mark
        elif look.mark or self._looks.is_familiar(look):
            if len(look.fitting) < 2 and look.odd and follows_gap:
                self.doubtful[look.row] = FOOTER_ROW
        elif self._may_be_count(look) and self._figures.match(look):
            self.aside[look.row] = TOTAL_ROW
        elif len(look.filled) == 1 and self._is_closing_line(look, follows_gap, is_sentence):
            self.aside[look.row] = FOOTER_ROW
        elif (
            len(look.fitting) < 2
            and look.odd
            and (follows_gap or is_sentence or self._figures.match(look))
        ):
            self.doubtful[look.row] = FOOTER_ROW

    def _may_be_count(self, look: Look) -> bool:
        """Without a word that we know: nothing of it fits, or it is such as "12 cars"."""
        is_phrase = len(look.filled) == 1 and COUNT.match(look.line) is not None
        return look.cannot_be_data or (not look.fitting and (len(look.odd) > 1 or is_phrase))

    def _is_closing_line(self, look: Look, follows_gap: bool, is_sentence: bool) -> bool:
        """A lone cell, where rows of data have several."""
        needs, (at,) = self._looks.needs, look.filled
        if not look.cannot_be_data:
            is_unlike = bool(look.odd) and not self._looks.profile.has_lone_cells()
            return follows_gap and is_sentence and is_unlike
        is_new = (at == 0 or at in needs) and self._looks.profile.uses(at, look.row) == 1
        lacks_much = len(needs.keys() - {at}) > 1 and not look.has_id
        return is_new and follows_gap + is_sentence + lacks_much + (at not in needs) > 1

    def _are_all_new(self, block: list[Look]) -> bool:
        """As "Checked by, Planning" is, below rows that share their values."""
        first, kept = block[0].row, [look for look in block if look.row not in self.aside]
        are_shared = first > 2 * len(block) and self._looks.is_familiar(self._looks.at(first // 2))
        return are_shared and not any(map(self._looks.is_familiar, kept))

    def _is_unnamed_total(self, look: Look) -> bool:
        """In a language whose word we do not know."""
        is_new = bool(look.fitting) and not self._looks.is_familiar(look)
        return is_new and self._figures.match(look, 3)

    def _judge_marked(self, looks: list[Look]) -> None:
        """Rows that could be data. A sum may match by chance, so all with that mark must."""
        matching = {k.row for k in looks if self._figures.match(k, 2 - self._names_group(k))}
        misses = Counter(look.cells[look.marked] for look in looks if look.row not in matching)
        ends = {row for row in range(len(self._table))[::-1][:20] if row not in self.aside}
        last = max(ends, default=-1)
        has_totals = TOTAL_ROW in self.aside.values()
        has_kin = has_totals or last in matching or len(matching) > 1
        starred = any(
            STARS.fullmatch(self._looks.at(row).line.partition(" ")[0])
            for row in [row for row in self.aside if row > last][:20]
        )
        for look in looks:
            label = look.cells[look.marked]
            is_sum = look.row in matching and (look.cannot_be_data or not misses[label])
            # With other cells that fit, one matching figure may be chance.
            is_weak = look.fits_beside_mark and look.marked in self._looks.needs
            is_weak = is_weak and len(matching) < 2 and not look.cannot_be_data
            is_sure = look.cannot_be_data or has_totals or self._names_group(look)
            if is_sum and not is_sure and self._figures.are_usual(look):
                self.doubtful[look.row] = look.mark or FOOTER_ROW
            elif is_sum and not is_weak and (has_kin or self._names_group(look)):
                self.aside[look.row] = look.mark or FOOTER_ROW
            elif look.marked in look.odd and (
                starred if STARS.fullmatch(label) else has_totals and not look.fitting
            ):
                self.aside[look.row] = TOTAL_ROW
            elif self._heads_page(look):
                self.aside[look.row] = FOOTER_ROW
            elif not look.cannot_be_data and self._is_worth_a_doubt(look):
                self.doubtful[look.row] = look.mark or FOOTER_ROW

    def _names_group(self, look: Look) -> bool:
        """As "red Total" does below the red rows."""
        if look.mark != TOTAL_ROW or not look.row:
            return False
        rest = TOTAL.sub("", look.cells[look.marked]).strip(" :")
        return bool(rest) and rest in self._table.cells(look.row - 1)

    def _heads_page(self, look: Look) -> bool:
        is_page_like = look.repeats_title or (look.mark == FOOTER_ROW and look.odd)
        below = (self.aside.get(look.row + step) for step in (1, 2, 3))
        return bool(is_page_like) and not look.has_id and REPEATED_HEADER in below

    def _is_worth_a_doubt(self, look: Look) -> bool:
        """A name such as "Total Eclipse" that several rows have is none."""
        if look.repeats_title or look.odd:
            return True
        label = look.cells[look.marked]
        is_rare = self._looks.profile.uses(look.marked, look.row) == 1
        is_alone = look.marked in self._looks.needs and not look.has_id
        return is_alone and look.mark == TOTAL_ROW and (is_rare or bool(TOTAL.fullmatch(label)))

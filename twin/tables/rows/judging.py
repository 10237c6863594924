"""Which rows are no data. A row is data, unless a case of the decision table below says otherwise.

A cell *fits* if it is like those of the ordinary rows in a column that we need, and else is *odd*.
A *broken* row cannot be data: it lacks a needed cell, is too wide, or has a cell of the wrong form.
A *mark* is a word such as "Total" or "Page 2", or a star. A *new* row shares no fitting value with
another row. A row *sums up* if a figure counts or adds up the rows above. A *strange* row is
broken, has an odd cell or a mark in a needed column, or is like a header. Within a step, the first
case that holds decides. A row in *doubt* is kept, with a warning.

Case  The row                                                                      Verdict
----  ---------------------------------------------------------------------------  ---------------
      Step 1: the first row, and each suspect row, by itself
 1    repeats the header, or its line that starts with #                           repeated header
 2    is a ruled line, and is broken, or long, or the first row and has no star    rule
 3    repeats a title, and is broken, or has an odd cell and no id                 footer
 4    is broken and marked; the mark is odd, or no id or whole row speaks for it   total or footer
 5    is broken, has no mark, id or fitting cell, and has words in an odd cell     footer or units
      Step 2: the first row that is left
 6    names units or columns; is broken, starts in brackets or has an odd word     units
 7    names units or columns in several cells                                      doubt
 8    is broken and new, and has only odd words, or no time or id                  units
      Step 3: the last rows as a block, from a gap or from the first strange one
 9    has a header, and its other rows, two or more, are broken or hardly fit      summary
10    tallies the values above, under a header or with figures that do not fit     summary
11    follows a gap, and tallies, or has a title, or mostly does not fit           doubt
      Step 4: each of the strange rows at the end, unless there is a summary
12    is a footer without a mark, and sums up                                      total
13    has an odd mark, nothing that fits, and two of: a gap, a sentence, a figure  total or footer
14    is new and unmarked, sums up, and is broken or has nothing that fits         total
15    is one new, unmarked cell with several hints, such as a gap and a sentence   footer
16    hardly fits, and follows a gap, or is new and a sentence or sums up          doubt
      Step 5: the end of the table, unless there is a summary
17    stands below the last gap, where all rows are new though earlier are not     doubt
18    is the last, is new but not strange, and sums up three rows or more          doubt
      Step 6: the suspect rows that are left, with a mark or a title and no needed id
19    sums up with usual figures, as the only sign that the table has totals       doubt
20    sums up, and names the group above it or has other totals for company        total or footer
21    has an odd mark, in a table whose end has such stars, or that has totals     total
22    is like a page's head, at most three rows above a repeated header            footer
23    is not broken; repeats a title, has an odd cell, or is a lone "Total"        doubt
"""

import re
from collections import Counter
from enum import Enum, auto
from itertools import takewhile

import numpy as np

from twin.tables.rows.signs import (
    COUNT,
    DIGIT,
    FOOTER_ROW,
    LETTER,
    RULED_LINE,
    SENTENCE,
    STARS,
    TOTAL,
    TOTAL_ROW,
    UNIT,
    Need,
    Needs,
    RowSigns,
    Sums,
    TableSigns,
    kind_of,
    number_in,
)
from twin.tables.table import Parsed, header_key

RULED_ROW, REPEATED_HEADER, UNITS, SUMMARY = "rule", "repeated header", "units", "summary"

_WITHOUT_CONTENT = (RULED_ROW, REPEATED_HEADER)
_LONG_RULED_LINE = re.compile(r"[^*\s]{3}|\*{5}")
_LONGEST_SUMMARY = 400
_MOST_CAPTIONS = 4
_MOST_HEADER_ROWS = 12
_GAPS_TRIED = 4
_LAST_ROWS_SEARCHED = 20

Verdicts = dict[int, str]
"""What rows are, or may be, by their places in the table."""


class _Answer(Enum):
    YES = auto()
    PERHAPS = auto()
    NO = auto()


def judge(parsed: Parsed, needs: Needs, keys: set[str]) -> tuple[Verdicts, Verdicts]:
    """The rows that are no data, and the rows that are kept in doubt."""
    if parsed.table.verbatim or not len(parsed.table):
        return {}, {}
    judged = _Judge(TableSigns(parsed, needs, keys))
    doubtful = {row: cause for row, cause in judged.doubtful.items() if row not in judged.aside}
    return judged.aside, doubtful


class _Judge:
    """Goes through the steps of the decision table, and keeps the verdicts."""

    def __init__(self, table_signs: TableSigns) -> None:
        self.aside: Verdicts = {}
        self.doubtful: Verdicts = {}
        self._signs, self._table = table_signs, table_signs.table
        self._needs, self._profile = table_signs.needs, table_signs.profile
        self._header = [header_key(name) for name in self._table.headers if name]
        undecided = self._judge_suspects()
        self._judge_first_row()
        is_counted = np.ones(len(self._table), bool)
        is_counted[[*self.aside, *(signs.row for signs in undecided)]] = False
        self._sums = Sums(table_signs, is_counted)
        self._judge_end()
        self._judge_marked([signs for signs in undecided if signs.row not in self.aside])

    def _judge_suspects(self) -> list[RowSigns]:
        """Step 1. Returns the rows that are left for step 6."""
        undecided = []
        for signs in map(self._signs.of_row, sorted({0, *self._signs.suspects()})):
            if cause := self._cause_by_itself(signs):
                self.aside[signs.row] = cause
            elif self._has_weighty_mark(signs):
                undecided.append(signs)
        return undecided

    def _cause_by_itself(self, signs: RowSigns) -> str | None:
        if [header_key(cell) for cell in signs.cells if cell] == self._header:
            return REPEATED_HEADER  # case 1
        if signs.cells[0] in self._signs.annotations:
            return REPEATED_HEADER  # case 1
        if RULED_LINE.fullmatch(signs.line):
            is_underline = signs.row == 0 and "*" not in signs.line
            if signs.cannot_be_data or is_underline or _LONG_RULED_LINE.search(signs.line):
                return RULED_ROW  # case 2
        if signs.repeats_title and (signs.cannot_be_data or (signs.odd and not signs.has_id)):
            return FOOTER_ROW  # case 3
        if not signs.cannot_be_data:
            return None
        if signs.mark:
            is_faulty_data = signs.has_id or self._signs.is_mark_used_by_data(signs)
            if signs.has_odd_mark or not is_faulty_data:
                return signs.mark  # case 4
            return None
        is_foreign = not signs.fitting and not signs.has_id and len(self._needs) > 1
        if is_foreign and signs.odd_cell_has(LETTER):
            return UNITS if signs.row == 0 else FOOTER_ROW  # case 5
        return None

    def _has_weighty_mark(self, signs: RowSigns) -> bool:
        """Whether a row's mark or title may outweigh the cells that make it look like data."""
        if signs.has_id and any(Need.ID in self._needs[at] for at in signs.fitting):
            return False
        if signs.repeats_title or (signs.mark and (signs.mark_column in self._needs or signs.odd)):
            return True
        # In a spare column, only the mark of a total counts, and only as that of a subtotal.
        if signs.mark != TOTAL_ROW or signs.row == 0:
            return False
        if signs.cannot_be_data:
            return True
        above = self._table.cells(signs.row - 1)
        repeats_group = all(above[at] == signs.cells[at] for at in self._needs)
        return repeats_group and above[signs.mark_column] != signs.label

    def _judge_first_row(self) -> None:
        """Step 2, which finds a row of units or data types, or a second header."""
        self._judge_channel_rows()
        row = next((row for row in range(len(self._table) - 1) if row not in self.aside), None)
        if row is None or row > 2:
            return
        signs, below = self._signs.of_row(row), self._signs.of_row(row + 1)
        if self._names_columns(signs) and not self._names_columns(below):
            has_several_cells = len(signs.filled) > 1
            has_odd_word = has_several_cells and signs.odd_cell_has(LETTER)
            if signs.cannot_be_data or signs.line[0] in "[(" or has_odd_word:
                self.aside[row] = UNITS  # case 6
            elif has_several_cells:
                self.doubtful[row] = UNITS  # case 7
        else:
            has_odd_words = len(signs.odd) > 1 and not DIGIT.search(signs.line)
            if signs.cannot_be_data and has_odd_words and not self._signs.is_familiar(signs):
                self.aside[row] = UNITS  # case 8

    def _judge_channel_rows(self) -> None:
        for row in range(min(len(self._table) - 1, _MOST_HEADER_ROWS)):
            if row in self.aside:
                continue
            if not self._describes_channels(self._signs.of_row(row)):
                return
            self.aside[row] = UNITS  # case 8

    def _describes_channels(self, signs: RowSigns) -> bool:
        """Whether a row is like those in which a data logger lists addresses, types or units."""
        keys = [at for at, need in self._needs.items() if need == Need.FORM | Need.ID]
        lacks_key = bool(keys) and not any(signs.cells[at] for at in keys)
        if not lacks_key or signs.has_id or len(signs.filled) < 2 or self._signs.is_familiar(signs):
            return False
        return bool(signs.odd) or not DIGIT.search(signs.line)

    def _names_columns(self, signs: RowSigns) -> bool:
        """Whether a row holds several headers that we know, or only units."""
        cells = [cell for cell in signs.cells if cell]
        known = self._signs.keys.intersection(map(header_key, cells))
        if len(known) > max(1, len(cells) / 2 - 1):
            return not DIGIT.search(signs.line)
        return bool(cells) and all(UNIT.fullmatch(cell[:40]) for cell in cells)

    def _judge_end(self) -> None:
        """Steps 3 to 5, which find summaries, footers and totals by their place below the data."""
        last_rows = self._last_rows()
        first_strange = len(last_rows)
        while first_strange and self._is_strange(last_rows[first_strange - 1]):
            first_strange -= 1
        after_gaps = [at for at, signs in enumerate(last_rows) if self._follows_gap(signs.row)]
        if self._judge_blocks(last_rows, after_gaps, first_strange):
            return
        first_after_gap = next((at for at in after_gaps if at >= first_strange), len(last_rows))
        for at in range(first_strange, len(last_rows)):
            self._judge_closing_row(last_rows[at], follows_gap=at >= first_after_gap)
        if after_gaps and self._are_all_new(last_block := last_rows[after_gaps[-1] :]):
            footers = {signs.row: FOOTER_ROW for signs in last_block}
            self.doubtful = footers | self.doubtful  # case 17
        if last_rows and first_strange == len(last_rows) and self._is_unnamed_total(last_rows[-1]):
            self.doubtful[last_rows[-1].row] = TOTAL_ROW  # case 18

    def _last_rows(self) -> list[RowSigns]:
        """The rows back to the last few gaps and over all strange ones, but to none with an id."""
        upward = range(len(self._table) - 1, max(len(self._table) - _LONGEST_SUMMARY, 0), -1)
        after_gaps = [row for row in upward if self._follows_gap(row)][:_GAPS_TRIED]
        top = min(after_gaps, default=len(self._table))
        found: list[RowSigns] = []
        are_all_strange = True
        for row in upward:
            if row < top and not are_all_strange:
                break
            signs = self._signs.of_row(row)
            is_data = signs.has_id and not (signs.odd and signs.cannot_be_data)
            if is_data and row not in self.aside:
                break
            found.append(signs)
            are_all_strange &= self._is_strange(signs)
        return found[::-1]

    def _is_strange(self, signs: RowSigns) -> bool:
        is_marked = signs.mark_column in self._needs or self._signs.is_heading(signs)
        return signs.row in self.aside or signs.cannot_be_data or bool(signs.odd) or is_marked

    def _follows_gap(self, row: int) -> bool:
        """Whether an empty row, a ruled line, a total or a footer stands right above a row."""
        if self.aside.get(row - 1) not in (None, REPEATED_HEADER, UNITS):
            return True
        numbers = self._table.rows
        is_double_spaced = numbers[-1] - numbers[0] > 1.5 * len(numbers) + 3
        usual_step = 2 if is_double_spaced else 1
        return bool(numbers[row] - numbers[row - 1] > usual_step)

    def _judge_blocks(
        self, last_rows: list[RowSigns], after_gaps: list[int], first_strange: int
    ) -> bool:
        """Step 3, on the longest block first. Returns whether a summary was set aside."""
        for start in sorted({*after_gaps[-_GAPS_TRIED:], first_strange}):
            block = [
                signs
                for signs in last_rows[start:]
                if self.aside.get(signs.row) not in _WITHOUT_CONTENT
            ]
            if not block:
                continue
            answer = self._is_summary(block, follows_gap=start in after_gaps)
            verdicts = {signs.row: SUMMARY for signs in block}
            if answer is _Answer.PERHAPS:
                self.doubtful |= verdicts  # case 11
            elif answer is _Answer.YES:
                self.aside |= verdicts
                touches_data = start > 0 and start not in after_gaps
                if touches_data and not self._signs.is_familiar(last_rows[start - 1]):
                    self.doubtful[last_rows[start - 1].row] = SUMMARY  # its header, perhaps
                return True
        return False

    def _is_summary(self, block: list[RowSigns], follows_gap: bool) -> _Answer:
        """Whether the table's last rows are a second table, which sums up the first."""
        is_caption = self._signs.is_caption
        captions = list(takewhile(is_caption, block[:_MOST_CAPTIONS])) if follows_gap else []
        body = block[len(captions) :]
        has_header = any(map(self._signs.is_heading, captions))
        misfits = {signs.row for signs in body if signs.cannot_be_data or signs.hardly_fits}
        if has_header and len(misfits) == len(body) > 1:
            return _Answer.YES  # case 9

        tallies = [each for each in body if each.filled and self._sums.tallies(each, block[0].row)]
        explained = misfits | {signs.row for signs in tallies}
        are_distinct = len({signs.line for signs in tallies}) == len(tallies)
        are_enough = len(tallies) >= max(1 if has_header else 2, len(body) / 2)
        has_no_data = all(each.row in explained or each.mark or is_caption(each) for each in body)
        if are_distinct and are_enough and has_no_data:
            are_stray = all(each.row in misfits and _has_stray_figure(each) for each in tallies)
            if are_stray or (has_header and len(tallies) > 1):
                return _Answer.YES  # case 10
            is_doubtful = follows_gap and all(len(signs.fitting) < 3 for signs in tallies)
        else:
            has_title = has_header or any(signs.cannot_be_data for signs in captions)
            mostly_misfits = follows_gap and 2 * len(misfits) > len(body) > 1
            is_doubtful = bool(body) and (has_title or mostly_misfits)
        return _Answer.PERHAPS if is_doubtful else _Answer.NO

    def _judge_closing_row(self, signs: RowSigns, follows_gap: bool) -> None:
        """Step 4, for a strange row that has only strange rows below it."""
        row = signs.row
        is_sentence = [kind_of(signs.cells[at]) for at in signs.filled] == [SENTENCE]
        if row in self.aside:
            if self.aside[row] == FOOTER_ROW and not signs.mark and self._sums.sums_up(signs):
                self.aside[row] = TOTAL_ROW  # case 12
        elif signs.mark and not signs.fits_beside_mark:
            hints = follows_gap, is_sentence, signs.odd_cell_has(DIGIT)
            if signs.has_odd_mark and sum(hints) > 1:
                self.aside[row] = signs.mark  # case 13
        elif signs.mark or self._signs.is_familiar(signs):
            if signs.hardly_fits and follows_gap:
                self.doubtful[row] = FOOTER_ROW  # case 16
        elif _may_be_count(signs) and self._sums.sums_up(signs):
            self.aside[row] = TOTAL_ROW  # case 14
        elif len(signs.filled) == 1 and self._is_closing_line(signs, follows_gap, is_sentence):
            self.aside[row] = FOOTER_ROW  # case 15
        elif signs.hardly_fits and (follows_gap or is_sentence or self._sums.sums_up(signs)):
            self.doubtful[row] = FOOTER_ROW  # case 16

    def _is_closing_line(self, signs: RowSigns, follows_gap: bool, is_sentence: bool) -> bool:
        """Whether a row's only cell is a line of text, and not what is left of a row of data."""
        (at,) = signs.filled
        if not signs.cannot_be_data:
            is_unlike_data = bool(signs.odd) and not self._profile.has_lone_cells()
            return follows_gap and is_sentence and is_unlike_data
        is_spare = at not in self._needs
        is_new = (at == 0 or not is_spare) and self._profile.uses(at, signs.row) == 1
        lacks_much = len(self._needs.keys() - {at}) > 1 and not signs.has_id
        hints = follows_gap, is_sentence, lacks_much, is_spare
        return is_new and sum(hints) > 1

    def _are_all_new(self, block: list[RowSigns]) -> bool:
        """Whether a short last block shares no value with other rows, though the data do."""
        first = block[0].row
        if first <= 2 * len(block) or not self._signs.is_familiar(self._signs.of_row(first // 2)):
            return False
        kept = [signs for signs in block if signs.row not in self.aside]
        return not any(map(self._signs.is_familiar, kept))

    def _is_unnamed_total(self, signs: RowSigns) -> bool:
        """Whether a row may be a total in a language whose word for it we do not know."""
        is_new = bool(signs.fitting) and not self._signs.is_familiar(signs)
        return is_new and self._sums.sums_up(signs, least_rows=3)

    def _judge_marked(self, marked: list[RowSigns]) -> None:
        """Step 6. One sum may be right by chance, so all rows with the same label must sum up."""
        summing = {
            signs.row
            for signs in marked
            if self._sums.sums_up(signs, least_rows=1 if self._names_group(signs) else 2)
        }
        misses = Counter(signs.label for signs in marked if signs.row not in summing)
        last_kept = self._last_kept_row()
        has_totals = TOTAL_ROW in self.aside.values()
        has_company = has_totals or last_kept in summing or len(summing) > 1
        ends_with_stars = self._has_stars_below(last_kept)
        for signs in marked:
            row, cause, names_group = signs.row, signs.mark or FOOTER_ROW, self._names_group(signs)
            is_sum = row in summing and (signs.cannot_be_data or not misses[signs.label])
            has_other_sign = signs.cannot_be_data or has_totals or names_group
            fits_well = signs.fits_beside_mark and signs.mark_column in self._needs
            may_be_chance = fits_well and len(summing) < 2 and not signs.cannot_be_data
            if STARS.fullmatch(signs.label):
                is_like_totals = ends_with_stars
            else:
                is_like_totals = has_totals and not signs.fitting

            if is_sum and not has_other_sign and self._sums.are_usual(signs):
                self.doubtful[row] = cause  # case 19
            elif is_sum and not may_be_chance and (has_company or names_group):
                self.aside[row] = cause  # case 20
            elif signs.has_odd_mark and is_like_totals:
                self.aside[row] = TOTAL_ROW  # case 21
            elif self._heads_page(signs):
                self.aside[row] = FOOTER_ROW  # case 22
            elif not signs.cannot_be_data and self._is_worth_a_doubt(signs):
                self.doubtful[row] = cause  # case 23

    def _last_kept_row(self) -> int:
        """The last row that is not set aside, or -1 if there is none near the end."""
        upward = range(len(self._table))[::-1][:_LAST_ROWS_SEARCHED]
        return next((row for row in upward if row not in self.aside), -1)

    def _has_stars_below(self, last_kept: int) -> bool:
        below = [row for row in self.aside if row > last_kept][:_LAST_ROWS_SEARCHED]
        first_words = (self._signs.of_row(row).line.partition(" ")[0] for row in below)
        return any(map(STARS.fullmatch, first_words))

    def _names_group(self, signs: RowSigns) -> bool:
        """Whether a total names a value of the row above, as "red Total" does below red rows."""
        if signs.mark != TOTAL_ROW or signs.row == 0:
            return False
        name = TOTAL.sub("", signs.label).strip(" :")
        return bool(name) and name in self._table.cells(signs.row - 1)

    def _heads_page(self, signs: RowSigns) -> bool:
        is_like_head = signs.repeats_title or (signs.mark == FOOTER_ROW and bool(signs.odd))
        below = [self.aside.get(signs.row + step) for step in (1, 2, 3)]
        return is_like_head and not signs.has_id and REPEATED_HEADER in below

    def _is_worth_a_doubt(self, signs: RowSigns) -> bool:
        """Whether a marked row deserves a warning. A common color "Total Eclipse" does not."""
        if signs.repeats_title or signs.odd:
            return True
        if signs.mark != TOTAL_ROW or signs.mark_column not in self._needs or signs.has_id:
            return False
        is_rare = self._profile.uses(signs.mark_column, signs.row) == 1
        return is_rare or bool(TOTAL.fullmatch(signs.label))


def _has_stray_figure(signs: RowSigns) -> bool:
    """Whether a tally's figure stands where data has none. In a spare column it may be chance."""
    return signs.cannot_be_data or any(number_in(signs.cells[at]) is not None for at in signs.odd)


def _may_be_count(signs: RowSigns) -> bool:
    """Whether an unmarked row may be a total: nothing of it fits, or it is such as "12 cars"."""
    is_phrase = len(signs.filled) == 1 and COUNT.match(signs.line) is not None
    return signs.cannot_be_data or (not signs.fitting and (len(signs.odd) > 1 or is_phrase))

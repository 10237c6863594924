"""What reports and database clients print around their rows: rules, page heads, units, totals."""

import re
from collections.abc import Sequence

import numpy as np

from twin.plant.compiled import Array
from twin.tables.closing_rows import closing_total, closing_words
from twin.tables.table import Aside, Row, Table, header_key

NULLS = frozenset(
    form.format(word)
    for word in ("NULL", "null", "Null")
    for form in ("{}", "({})", "[{}]", "<{}>", "{{{}}}")
) | {"\\N"}

STAR = "*"
"""Among a table's keys, it says that a star is a value there, and marks no total."""

RULE = re.compile(r"(?=.*[-=_*~#`─━═—]{2})[-=_*~#`+|:─-╿—\s]+")
_SUM = (
    r"(?:(?:grand|sub|report|page|daily|day|shift|overall|running)[ -]?)?totals?|sum|count|result|"
    r"average|mittelwert|"
    r"overall(?: result)?|(?:row|record) ?count|"
    r"(?:gesamt|zwischen|end|tages|seiten|schicht)?summen?|"
    r"(?:gesamt|teil)?ergebnis|(?:ins)?gesamt|(?:gesamt)?anzahl|übertrag|(?:sous-)?total général|"
    r"sous-total|somme|totale|totaal|suma|razem|celkem|toplam|итого|合计|合計|σ|∑"
)
_THINGS = (
    r"(?:rows?|records?|lines?|entries|items?|cars?|orders?|events?|vehicles?|units?|bodies|pcs|"
    r"zeilen?|(?:daten)?sätze|einträge|fahrzeuge|aufträge|karossen|stück|stk|lignes?|filas?|righe)"
    r"(?:\(\w{1,2}\))?"
)
_NUMBER = r"[-+]?\d[\d.,:' ]*+%?"
_FIGURE = re.compile(rf"[-*=_x]*|{_NUMBER} ?(?:{_THINGS}|min|h)?\.?|{_THINGS}:?", re.IGNORECASE)
_TOTAL = re.compile(
    rf"\W*(?:{_SUM}|(?:total )?(?:number|no\.?) of|{_THINGS}(?= ?[:=]| total| gesamt))(?!\w)"
    rf"(?:\W*+(?:(?:{_SUM}|{_THINGS}|alle?|of|number|der|general|selected)(?!\w)|{_NUMBER}|"
    r"(?:for|für|shift|schicht|day|tag|week|kw|lane|bahn)\b.*))*+\W*",
    re.IGNORECASE,
)
_GROUP_TOTAL = re.compile(rf"(?:{_SUM}):? (.+?):?|(.+) (?:{_SUM}):?", re.IGNORECASE)
_STARS = re.compile(r"\*+(?:[\d.,]*| .*)")
_FOOTER = re.compile(
    rf"\W*(?:(?:\d[\d.,]*|no|keine) {_THINGS}(?: [^\W\d]+){{0,3}}(?:\W+\d[\d.,]* ?(?:sec|ms|s))?"
    r"|(?:page|seite|blatt|página|pagina)\W*\d+(?: ?(?:of|von|de|sur|di|/) ?\d+)?|(?<=- )\d+ -"
    r"|(?:end|ende) (?:of|der|des) .*|(?:listen|berichts)ende|(?<=[-*=] )(?:end|ende|eof)"
    r"|\(?continued.*|fortsetzung.*|empty set.*|query ok.*|commit complete|pl/sql procedure .*"
    r"|(?:sql|mysql|sqlite|db2 ?=|mariadb \[.*\])>.*|\w+=[#>](?: .*)?"
    r"|(?:completion time|abschlusszeit|elapsed|abgelaufen|time|run time|total execution time): .*"
    r")\W*",
    re.IGNORECASE,
)
_STAMP = re.compile(
    r"\W*(?:report |list |data )?(?:printed|generated|exported|created|extracted|run|source|user|"
    r"filters?|(?:gedruckt|erstellt|exportiert|stand|quelle|benutzer))"
    r"(?::| (?:on|at|by|from|with|date|am|von|durch|aus)\b| \d\d).*|confidential.*|vertraulich.*",
    re.IGNORECASE,
)
_PAGE = re.compile(r"\b(?:page|seite):? ?\d+(?: ?(?:of|von|/) ?\d+)?$", re.IGNORECASE)
_UNIT = re.compile(
    r"\[[^]]*\]|\([^)]*\)|(?=.*(?:yy|jj|hh))[ymdtjhsn./: -]+|(?:n?var)?char2? ?(?:\(\d+\))?|0/1|"
    r"units?:?|einheit(?:en)?:?|text|string|int|integer|number|numeric|numc|dats|tims|date|time|"
    r"datetime|timestamp|datum|uhrzeit|code|name|list|id|no\.?|nr\.?|pcs|stk\.?|min|sec|cars|utc|iso.*",
    re.IGNORECASE,
)
_SHORT_UNITS = {"-", "–", "#", "%", "s", "h", "d", "1", "€"}
_NO_ID = re.compile(r"\0(?![A-Za-z]*+[-_]?[0-9][-0-9A-Za-z_:.+/]*+(?: [0-9:.+]++)?\0)([^\0]+)")
_LONGEST_LINE = 400
_LISTED = 8


def is_footer(line: str) -> bool:
    """Whether a line, not yet cut into cells, is a rule, a total or a footer."""
    line = " ".join(line.split())
    patterns = (RULE, _FOOTER, _STAMP, _TOTAL)
    return len(line) < _LONGEST_LINE and any(each.fullmatch(line) for each in patterns)


def shape_of(line: str) -> str:
    """What a page head has in common with that of another page."""
    return re.sub(r" ?\d+", "0", " ".join(line.split()))


class Furniture:
    """Knows a table's furniture by what stood above its header, and lists what it took."""

    def __init__(self, above: Sequence[Row], header: Row, keys: set[str]) -> None:
        self.header, self._keys = header, keys
        self._taken: dict[int, tuple[str, str]] = {}
        self._titles: list[Row] = []
        for number, row in enumerate(above, 1):
            line = row.text if isinstance(row, Aside) else _line(row)
            self.set_aside(number, line, "title")
            if " " in line and re.search(r"[^\W\d]{3}", line) and len(line) < _LONGEST_LINE:
                self._titles.append(row)
        self._shapes = {shape_of(_line(row)) for row in self._titles}
        self._units: Row | None = None
        self._table: Table | None = None

    def set_aside(self, number: int, line: str, kind: str = "page head or footer") -> None:
        if line := " ".join(line[:_LONGEST_LINE].split()):
            self._taken[number] = "rule" if RULE.fullmatch(line) else kind, line

    def takes(self, number: int, row: Row) -> bool:
        row = ["" if cell in NULLS else cell for cell in map(str.strip, row)]
        if kind := self._kind(row):
            self.set_aside(number, _line(row), kind)
        return kind is not None

    def rows_in(self, table: Table) -> Array:
        """Marks them. Only rows that a glance at their first cell leaves in doubt are read."""
        self._table, taken = table, np.zeros(len(table), bool)
        if table.verbatim or not len(table):
            return taken
        self._units = self._find_units(table)
        for row in np.flatnonzero(self._suspects(table)).tolist():
            taken[row] = self.takes(int(table.rows[row]), table.cells(row))
        for kind, find in (("page head or footer", closing_words), ("total", closing_total)):
            for row in find(table, taken):
                self.set_aside(int(table.rows[row]), _line(table.cells(row)), kind)
                taken[row] = True
        return taken

    def summary(self) -> str | None:
        by_kind: dict[str, list[int]] = {}
        for number, (kind, _) in sorted(self._taken.items()):
            by_kind.setdefault(kind, []).append(number)
        parts = []
        for kind, numbers in by_kind.items():
            rows = ", ".join(map(str, numbers[:_LISTED]))
            more = f" and {len(numbers) - _LISTED:,} more" * (len(numbers) > _LISTED)
            first = "" if kind == "rule" else f": {self._taken[numbers[0]][1][:40]!r}"
            parts.append(f"row{'s' * (len(numbers) > 1)} {rows}{more} ({kind}{first})")
        return f"skipped {'; '.join(parts)}." if parts else None

    def _kind(self, row: Row) -> str | None:
        line, cells = _line(row), [cell for cell in row if cell]
        if not cells:
            return None
        if RULE.fullmatch(line):
            return "rule"
        if list(map(header_key, cells)) == [header_key(name) for name in self.header if name]:
            return "repeated header"
        if row == self._units:
            return "units"
        if len(line) > _LONGEST_LINE:
            return None
        if self._is_total(row, cells):
            return "total"
        is_sparse = len(cells) == 1 or 2 * len(cells) <= len(self.header)
        if shape_of(line) in self._shapes or (is_sparse and _PAGE.search(line)):
            return "page head or footer"
        if is_sparse and (_FOOTER.fullmatch(line) or _STAMP.fullmatch(line)):
            return "page head or footer"
        return None

    def _is_total(self, row: Row, cells: Row) -> bool:
        label, *figures = cells
        are_figures = all(_FIGURE.fullmatch(cell) or _TOTAL.fullmatch(cell) for cell in figures)
        if _STARS.fullmatch(label):  # SAP's mark, which may stand beside its group's values
            is_full = len(cells) == len(row) and self.header[0] and not (figures and are_figures)
            return STAR not in self._keys and not is_full
        if not are_figures:
            return False
        if _TOTAL.fullmatch(label):
            return True
        group = _GROUP_TOTAL.fullmatch(label)
        columns = self._table.columns if self._table and group and figures else []
        return group is not None and any((group[1] or group[2]) in c.values for c in columns)

    def _find_units(self, table: Table) -> Row | None:
        """A row of units, types or further headers, right under the header."""
        rows = [table.cells(row) for row in range(min(len(table), 3))]
        rows = [row for row in rows if not RULE.fullmatch(_line(row))]
        found = [self._is_units([cell for cell in row if cell]) for row in rows[:2]]
        return rows[0] if found == [True, False] else None

    def _is_units(self, cells: Row) -> bool:
        if len(self.header) == 1:
            return cells in (["[-]"], ["[text]"], ["[Text]"], ["(text)"], ["[name]"], ["[code]"])
        if len(self._keys.intersection(map(header_key, cells))) > max(1, len(cells) / 2 - 1):
            return not any(re.search(r"\d", cell) for cell in cells)
        units = [cell for cell in cells if cell not in _SHORT_UNITS]
        if not units:
            return set(cells) <= {"-", "–", "#"} and (len(cells) > 1 or len(self.header) > 2)
        is_lone_name = len(cells) == 1 and cells[0].isalpha() and cells[0].casefold() != "min"
        is_numbered = cells[0] == "1"
        return not (is_lone_name or is_numbered) and all(_UNIT.fullmatch(c[:40]) for c in units)

    def _suspects(self, table: Table) -> Array:
        suspects, unread = np.zeros(len(table), bool), np.ones(len(table), bool)
        known = {header_key(cell) for cell in (*self.header, *(self._units or ()))}
        for column in table.columns:
            if odd := {v for v in _NO_ID.findall(column.text) if _may_be_furniture(v, known)}:
                suspects |= unread & column.where(odd.__contains__)
            if not column.holds("\0\0"):
                break
            unread &= ~column.where(bool)
        for cells in (*self._titles, self.header, self._units or []):
            suspects |= _rows_like(table, cells)
        last = table.columns[-1]
        if len(last.values) < 1_000:
            suspects |= last.where(_PAGE.search)
        return suspects


def _may_be_furniture(value: str, headers: set[str]) -> bool:
    is_odd = value in NULLS or not value[0].isalnum() or " " in value
    return is_odd or header_key(value) in headers or is_footer(value)


def _rows_like(table: Table, cells: Row) -> Array:
    """The rows that may repeat these cells, but for their numbers."""
    pairs = zip(table.columns, map(str.strip, cells), strict=False)
    wordy = [(column, cell) for column, cell in pairs if re.search(r"[^\W\d]", cell)]
    if not wordy:
        return np.zeros(len(table), bool)
    column, cell = min(wordy, key=lambda pair: len(pair[0].values))
    start = re.split(r"\s*\d", cell)[0]
    return column.where(lambda value: value.startswith(start) and shape_of(value) == shape_of(cell))


def _line(row: Row) -> str:
    return " ".join(filter(None, map(str.strip, row)))

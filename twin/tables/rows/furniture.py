"""The words and marks of what reports print around their rows. None is proof by itself."""

import re

from twin.tables.table import Row

STAR = "*"
"""Among a table's keys, it says that a star is a value there, and marks no total."""

RULE = re.compile(r"(?=.*[-=_*~#`─━═—]{2})[-=_*~#`+|:─-╿—\s]+")
_SUM = (
    r"\w{0,9}(?:total[es]?|summen?|ergebnis|gesamt|anzahl|übertrag)|sum|count|result|average|"
    r"somme|totaal|suma|razem|celkem|toplam|итого|合计|合計|σ|∑"
)
TOTAL = re.compile(rf"(?<!\w)(?:{_SUM})(?!\w)", re.IGNORECASE)
STARS = re.compile(r"\*+(?:[\d.,]*| .*)")
SESSION = re.compile(r"^\W*\d[\d.,]* (?:rows?|records?|zeilen?|lignes?)\b|^\w+ ?=?[>#] ", re.I)
"""A database client's count of rows, or its prompt."""
FOOTER = re.compile(
    rf"{SESSION.pattern}|^\W*(?:ende|end of|confidential|vertraulich)\b|\b(?:page|seite)\W*\d"
    r"|^\W*[^\W\d]+(?: [^\W\d]+){0,2}(?:: | (?:on|at|by|am|von) )",
    re.IGNORECASE,
)
"""Also an end mark, a page number or a stamp."""
UNIT = re.compile(
    r"\[[^]]*\]|\([^)]*\)|(?=.*(?:yy|jj|hh))[ymdtjhsn./: -]+|n?(?:var)?char.*|0/1|[-–#%€shd]|"
    r"text|string|int|integer|number|date|time|datetime|code|name|list|id|n[or]\.?|min",
    re.IGNORECASE,
)
LONGEST_LINE = 400


def is_marked(text: str) -> bool:
    """Whether a cell or a line has any of these."""
    text = text[:LONGEST_LINE]
    return bool(
        TOTAL.search(text) or FOOTER.search(text) or STARS.fullmatch(text) or RULE.fullmatch(text)
    )


def shape_of(line: str) -> str:
    """What a page head has in common with that of another page."""
    return re.sub(r" ?\d+", "0", " ".join(line.split()))


def line_of(row: Row) -> str:
    return " ".join(" ".join(filter(None, row))[:LONGEST_LINE].split())

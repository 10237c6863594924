"""A valid scenario's files, saved again in the ways of spreadsheets, reports and databases."""

import csv
import gzip
import io
import re
from datetime import date

import xlsxwriter

DAYS = ("%d.%m.%Y", "%Y%m%d", "%d %b %Y", "%Y/%m/%d", "%d.%m.%y", "%d-%b-%y")
BELOW = (
    *("Total", "Total|{n}", "Summe:|{n}", "|Gesamt|{n}", "*|{n}", "Total: {n}", "Count|{n}"),
    *("({n} rows)", "{n} rows selected.", "Page 1 of 1", "Printed on 06.05.2024", "End of report"),
    *("Erstellt von: MES", "All figures are provisional", "Number of orders: {n}", "Confidential"),
)
NAMESAKES = {
    "Paint": [["Code", "Name"], ["R1", "red"]],
    "Stops": [["Start", "Reason"], ["Monday", "Audit"]],
    "Changeovers": [["Line", "Tool"], ["1", "Press"]],
    "Notes": [["Ask logistics first"]],
}


def saved_again(files, rng):
    """The files, and the names of the changes."""
    tables = {name: _rows(text) for name, text in files.items()}
    changes = rng.sample(list(CHANGES), rng.choice([0, 1, 1, 2]))
    for change in sorted(changes, key=list(CHANGES).index):
        CHANGES[change](tables[rng.choice(["orders.csv", *tables])], rng)
    form = rng.choice(list(FORMS))
    return FORMS[form](tables, rng), [form, *changes]


def _rows(text):
    separator = max(",;\t", key=text.partition("\n")[0].count)
    return list(csv.reader(io.StringIO(text), delimiter=separator))


def _days(rows, rng):
    form = rng.choice(DAYS)
    for row in rows:
        row[:] = [
            re.sub(r"^\d{4}-\d\d-\d\d", lambda day: f"{date.fromisoformat(day[0]):{form}}", cell)
            for cell in row
        ]


def _namesake_column(rows, rng):
    header = rng.choice(["at", "Date", "Lane Name", "Day", "In", "Place", "From", "hard"])
    for number, row in enumerate(rows):
        cell = rng.choice(["Station 12", "North"]) if number else header
        if row:
            row.append(cell)


def _below(rows, rng):
    count = sum(map(bool, rows)) - 1
    cells = rng.choice(BELOW).format(n=count).split("|")
    if len(cells) <= len(rows[0]):
        rows += [[]] * rng.randint(0, 1) + [cells]


def _pages(rows, rng):
    rows[3:3] = [["Body Shop plan, page 2"], rows[0]]
    rows.insert(0, ["Body Shop plan, page 1"])


CHANGES = {
    "other dates": _days,
    "namesake column": _namesake_column,
    "line below": _below,
    "pages": _pages,
    "title": lambda rows, rng: rows.insert(0, [rng.choice(["Plan week 19", "Date: 06.05.2024"])]),
}


def _text(rows, **dialect):
    stream = io.StringIO()
    csv.writer(stream, **dialect).writerows(rows)
    return stream.getvalue()


def _each(write):
    return lambda tables, rng: {name: write(rows, rng) for name, rows in tables.items()}


def _printed(rows, bar):
    top = next(at for at, row in enumerate(rows) if len(row) > 1 or row == ["color"])
    whole = [row for row in rows[top:] if len(row) == len(rows[top])]
    widths = [max(3, *map(len, cells)) for cells in zip(*whole, strict=True)]
    lines = [
        (bar or "  ").join(map(str.ljust, row, widths)).join([bar, bar])
        if row in whole
        else " ".join(row)
        for row in rows
    ]
    lines.insert(top + 1, (bar or "  ").join("-" * width for width in widths).join([bar, bar]))
    return "\n".join(lines).encode()


def _workbook(tables, rng):
    sheets = {name.removesuffix(".csv"): rows for name, rows in tables.items()}
    sheets |= {k: v for k, v in NAMESAKES.items() if k.lower() not in sheets and rng.random() < 0.2}
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"strings_to_numbers": rng.random() < 0.5}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return {"plan.xlsx": stream.getvalue()}


FORMS = {
    "csv": _each(lambda rows, rng: _text(rows, delimiter=rng.choice(",;\t|")).encode()),
    "quoted utf-16": _each(lambda rows, _: _text(rows, quoting=csv.QUOTE_ALL).encode("utf-16")),
    "framed csv": _each(
        lambda rows, _: _text([["", *r, ""] for r in rows], delimiter="|").encode()
    ),
    "between bars": _each(lambda rows, _: _printed(rows, "|")),
    "aligned": _each(lambda rows, _: _printed(rows, "")),
    "workbook": _workbook,
    "gzip": lambda tables, _: {
        f"{name}.gz": gzip.compress(_text(rows).encode()) for name, rows in tables.items()
    },
}

"""Valid tables whose cells hold the words, stars and gaps that reports use for other rows."""

import csv
import io

WORDS = (
    *("Total", "Summe", "Count", "Result", "Average", "Subtotal", "Grand Total", "Gesamt", "Sum"),
    *("*", "**", "* rush", "-", "--", "Run 11", "Run 12", "Page 3", "Seite 1", "End of line"),
    *("Printed by hand", "Created on Monday", "Source: dealer", "User 7", "Stand 12", "2 cars"),
    *("Order", "Paint", "Model", "Day", "Time", "Car", "Line", "Area", "Limit", "Rule"),
    *("Name", "Text", "Code", "Date", "Type", "Unit", "min", "[new]", "(old)", "confidential"),
    *("Color", "Colour", "Body", "Features", "Sequence", "Due date", "Order No"),
)
PAINTS = ("red", "blue", "deep black", "Total", "Total Eclipse", "Result", "Page Blue", "17", "*")
SPARE_HEADERS = ("Rush", "Batch", "Remark", "Status", "Plant", "Dealer", "Mark")


def ordinary_scenario(rng):
    """Its files; and its colors, and each table's number of rows."""
    count = rng.choice([2, 3, 5, 12, 40])
    colors = rng.choices(rng.sample(PAINTS, rng.randint(1, 5)), k=count)
    first, form = rng.choice([0, 1, 1001]), rng.choice(["{}", "A-{}"])
    optional = {
        "order_id": [form.format(first + n) for n in range(count)],
        "sequence": rng.sample(range(1, count + 1), count),
        "body": rng.choices(["sedan", "wagon", rng.choice(WORDS)], k=count),
        "due_date": [f"2024-05-{6 + n // 9:02}" for n in range(count)],
        "features": rng.choices(["", "roof", "roof|tow", rng.choice(WORDS)], k=count),
    }
    tables = {
        "orders": {"color": colors} | {k: v for k, v in optional.items() if rng.random() < 0.5}
    }
    if rng.random() < 0.4:
        names = rng.sample(WORDS, 3)
        rules = {"when": ["roof", "tow", "color=red"], "max": [1, 1, 2], "window": [2, 3, 5]}
        tables["constraints"] = {"name": names} | rules
    if rng.random() < 0.3:
        tables["orders"]["car_id"] = cars = [f"C{n}" for n in range(count)]
        tables["events"] = {
            "time": [f"2024-05-06 {6 + n // 60:02}:{n % 60:02}" for n in range(2 * count)],
            "event": ["enter", "leave"] * count,
            "car_id": [car for car in cars for _ in "12"],
            "lane": [1] * 2 * count,
        }
    elif rng.random() < 0.3:
        starts = [f"2024-05-06 06:0{n}" for n in range(3)]
        tables["stops"] = {"start": starts, "minutes": [2, 3, 5], "where": ["body_shop"] * 3}
    files = {f"{name}.csv": _written(columns, rng) for name, columns in tables.items()}
    counts = {name: len(next(iter(columns.values()))) for name, columns in tables.items()}
    return files, {"colors": colors, "counts": counts}


def _written(columns, rng):
    count, columns = len(next(iter(columns.values()))), list(columns.items())
    for header in rng.sample(SPARE_HEADERS, rng.choice([0, 1, 1, 2, 6])):
        cells = [*rng.sample(WORDS, rng.randint(1, 3)), *[""] * rng.choice([0, 2, 12])]
        cells = rng.choices(cells if rng.random() < 0.85 else range(6), k=count)
        columns.insert(rng.choice([0, len(columns)]), (header, cells))
    if rng.random() < 0.3:
        rng.shuffle(columns)
    stream, gaps = io.StringIO(), rng.choice([0, 0, 0.1, 0.5])
    writer = csv.writer(stream, delimiter=rng.choice(",;\t"))
    writer.writerow([header for header, _ in columns])
    for row in zip(*(cells for _, cells in columns), strict=True):
        if rng.random() < gaps:
            writer.writerow([])
        writer.writerow(row)
    return stream.getvalue()

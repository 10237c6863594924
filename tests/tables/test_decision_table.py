"""Each case of the decision table in `twin.tables.rows.judging` has an example with its verdict."""

import re

import pytest

from twin.files.read.columns.schema import ORDERS
from twin.files.read.options import ReadOptions
from twin.files.read.rows.accounting import sieve_for
from twin.tables.building import RowSource, parse_rows
from twin.tables.report import ReadingReport
from twin.tables.rows import judging

VERDICTS = {
    int(case): verdict.split(" or ")
    for case, verdict in re.findall(r"(?m)^ ?(\d+) {4}.*  (\S.*)$", judging.__doc__)
}
COLORS = "color / red / blue / red / white / blue / red"
BODIES = "color,body / red,Ax / blue,Bx / red,Ax / white,Bx / blue,Ax / red,Bx"
PRICES = "color,price / red,20 / blue,30 / red,20 / white,40 / blue,30 / red,20"
DATED = "color,due_date / red,2024-05-06 / blue,2024-05-06 / red,2024-05-07 / red,2024-05-07"
EXAMPLES = {
    1: f"{BODIES} / >Color,Body / red,Ax",
    2: f"{BODIES} / >-----,---- / red,Ax",
    3: f"Plan week 19 / {BODIES} / >Plan week 20 / red,Ax",
    4: f"{BODIES} / >Subtotal / red,Ax",
    5: f"{DATED} / >,see the other list / red,2024-05-07",
    6: "color / >[text] / red / blue / red",
    7: "color,body / >name,code / red,Ax / blue,Bx / red,Ax",
    8: "sequence,color,due_date / >Folge,Ton,Tag"
    + "".join(f" / {number},red,2024-05-06" for number in range(1, 7)),
    9: f"{DATED} /  / Color,Share / >red,most / blue,few",
    10: f"{BODIES} / >red,3 / blue,2 / white,1",
    11: f"{BODIES} /  / >red,7 / blue,9",
    12: f"{DATED} / >4 voitures",
    13: f"{COLORS} /  / >Printed on 06.05.2024",
    14: f"{COLORS} / >6 cars",
    15: "note,color / ,red / ,blue / rush,red / ,blue /  / >Provisional",
    16: f"{COLORS} / >All figures are provisional",
    17: f"{BODIES} /  / >Checked,Planning",
    18: f"{PRICES} / >Yhteensä,160",
    19: "color,price / red,2 / blue,3 / >Total,5 / red,4 / blue,3",
    20: "color,price / red,20 / red,30 / >red Total,50 / blue,40 / blue,30",
    21: "color / red / red / red / red / >* / blue / blue / *****,7 / **,6",
    22: f"{COLORS} / >Printed on 06.05.2024 / color / red / blue",
    23: f"{COLORS} / >Total / red",
}
"""Tables with a slash between their rows. The case is about the row that starts with >."""


def judged(lines):
    rows = (line.split(",") for line in lines)
    parsed = parse_rows(RowSource("orders.csv"), rows, ORDERS.keys({}), None, ReadingReport())
    sieve = sieve_for(ORDERS, parsed.table, ReadOptions())
    aside, doubtful = judging.judge(parsed, sieve.needs, sieve.keys)
    verdicts = aside | dict.fromkeys(doubtful, "doubt")
    return {parsed.table.rows[place]: verdict for place, verdict in verdicts.items()}


def test_the_table_the_code_and_the_examples_have_the_same_cases():
    with open(judging.__file__, encoding="utf-8") as source:
        in_code = set(map(int, re.findall(r"# case (\d+)", source.read())))
    assert VERDICTS.keys() == EXAMPLES.keys() == in_code


@pytest.mark.parametrize("case", EXAMPLES)
def test_a_case_gives_the_verdict_that_the_table_states(case):
    lines = EXAMPLES[case].split(" / ")
    (number,) = (number for number, line in enumerate(lines, 1) if line.startswith(">"))
    assert judged(line.removeprefix(">") for line in lines).get(number) in VERDICTS[case]

"""Invented files in the shapes of public ones, which release 1.0 misread or refused.

The unit has a capacity of 100 and an availability of 0.9, so the right designs are binomial sums.
"""

from pathlib import Path

import pytest

import rap


@pytest.fixture(autouse=True)
def among_the_inputs(monkeypatch):
    monkeypatch.chdir(Path(__file__).with_name("inputs"))


@pytest.mark.parametrize(
    ("sources", "options", "units", "reliability", "warning"),
    [
        ("unit.csv stacked-zones.csv", {"combine": "sum"}, 5, 0.99144, ""),
        ("unit.csv stacked-zones.csv", {"where": {"Zone": "North"}}, 2, 0.99, ""),
        (
            "unit.csv stacked-zones.csv",
            {},
            2,
            0.99,
            "--combine sum if they are parts of one demand, such as zones (a peak of 270)",
        ),
        ("unit.csv lone-heading-matrix.csv", {"combine": "pool"}, 4, 0.9813, ""),
        ("unit-kw.csv unit-suffix.csv", {}, 5, 0.99144, "converted"),
        ("unit.csv numeric-heading.xlsx", {}, 2, 0.99, ""),
        ("unit.csv mixed-steps.csv", {}, 3, 0.9855, "weighted by its step"),
        ("unit.csv level-vs-flow.csv", {"columns": {"level": "Flow (m3/h)"}}, 5, 0.99144, ""),
        ("unit.csv hour-index-heading.csv", {}, 2, 0.99, ""),
        ("unit.csv pandas-series.csv", {}, 2, 0.99, ""),
        ("unit.csv short-series.csv", {}, 2, 0.99, "'Wind' (peak 13) are ignored"),
        ("unit.csv dst-blank-row.csv", {}, 2, 0.99, "row 4: 1 blank load left out"),
        ("unit.csv negative-net-load.csv", {}, 2, 0.995, "1 negative load"),
        ("unit.csv day-by-hour.csv", {}, 3, 0.9855, ""),
        ("outage-rate.csv 90", {}, 2, 0.99, ""),
        ("cost-per-kw.csv 90", {}, 2, 0.99, ""),
        ("two-line-note.csv 90", {}, 2, 0.99, ""),
        ("hidden-sheet.xlsx", {}, 2, 0.99, "sheet 'old' is hidden, and is not read"),
        ("format-scaled.xlsx", {}, 4, 0.9963, """'#,##0," MW"' shows thousands"""),
        ("format-escaped.xlsx", {}, 2, 0.99, "converted"),
        ("excel97.xls", {}, 2, 0.99, ""),
        ("libreoffice.ods", {}, 2, 0.99, ""),
    ],
)
def test_the_right_design(told, sources, options, units, reliability, warning):
    system, warnings = told(*sources.split(), **options)
    best = rap.minimize_cost(system, 0.98)
    assert (best.design, best.cost, best.reliability) == (f"G100({units})", 10 * units, pytest.approx(reliability))
    assert warning in warnings if warning else not warnings


@pytest.mark.parametrize(
    ("sources", "message"),
    [
        ("unit.csv lone-heading-matrix.csv", "'A', 'B', 'C' could each be the level.*--combine pool"),
        ("unit.csv level-vs-flow.csv", r"'Flow \(m3/h\)'.*--column level="),
        ("unit.csv local-error.csv", "row 4, column 'load'.*#¡VALOR!"),
        ("open-quote-cr.csv 90", "row 2: a quotation mark is not closed"),
        ("formula-zero.xlsx", r"cell C2\): the formula =5\*2 was never calculated"),
        ("formula-blank.xlsx", r"cell .3\): the formula .* was never calculated"),
        ("error-name.xlsx", r"cell A3\).*#N/A"),
    ],
)
def test_the_refusal(sources, message):
    with pytest.raises(rap.InputError, match=message):
        rap.load(*sources.split())


def test_names_that_nearly_agree(told):
    assert "'Gen' and 'Gen.' are read as two" in told("near-names.csv", 90)[1]

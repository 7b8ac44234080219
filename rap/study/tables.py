"""The paper's tables, in its layout, for any values of ε."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any

import pandas as pd

from rap.model.notation import read_terms, write_terms
from rap.model.quantities import plain
from rap.results.display import reliability_text
from rap.study import paper
from rap.study.exhibits import Cell, Exhibit, Notes, series
from rap.study.results import OWN_TIME_LIMIT, Study

RELIABILITY_TOLERANCE = 0.001  # the paper prints three decimals, sometimes cut off and sometimes rounded

_MODES = {False: "homogeneous RAP (no mixing)", True: "heterogeneous RAP (mixing)"}
_ORIGINS = {
    "reconstructed": "reconstructed data",
    "supplied": "data supplied by you",
    "stand-in": "stand-in, not the paper's",
    "unavailable": "as printed; not regenerable",
    "own": "not in the paper",
}
_MOST_COLUMNS = 12
_KEY = ["system", "origin", "mixing", "target", "epsilon", "status"]


def all_tables(study: Study) -> list[Exhibit]:
    return [
        *cost_tables(study, False),
        *cost_tables(study, True),
        *design_tables(study, False),
        *design_tables(study, True),
    ]


def cost_tables(study: Study, mixing: bool) -> Iterator[Exhibit]:
    """Tables 1 and 2, or 3 and 4."""
    cells, decimals = study.cells[study.cells["mixing"] == mixing], _decimals(study)
    header = ["Instance", "R₀", *(f"ε = {plain(epsilon)}" for epsilon in study.epsilons)]
    titles = {"cost": "Approximate results", "error": "Actual errors of approximate results"}
    for number, (quantity, title) in enumerate(titles.items(), 3 if mixing else 1):
        rows = []
        for _, case in cells.groupby(["system", "target"], sort=False):
            records = case.to_dict("records")
            figures = [_figure(record, quantity, f"paper_{quantity}", decimals) for record in records]
            rows.append([*_labels(records[0]), *figures])
        data = cells[[*_KEY, "optimum", quantity, f"paper_{quantity}"]]
        yield Exhibit(f"table-{number}", f"Table {number}. {title} for {_MODES[mixing]}", header, rows, data)


def design_tables(study: Study, mixing: bool) -> Iterator[Exhibit]:
    """One table for each ε: with the paper's three, Tables 5 to 7 or 8 to 10."""
    decimals = _decimals(study)
    for number, epsilon in enumerate(study.epsilons, 5 + mixing * len(study.epsilons)):
        cells = study.cells[(study.cells["mixing"] == mixing) & (study.cells["epsilon"] == epsilon)]
        records = [r for r in cells.to_dict("records") if r["origin"] != "unavailable" or r["paper_design_cost"]]
        designs = [_design(record) for record in records]
        width = min(max(map(len, designs), default=1), _MOST_COLUMNS)
        rows = [
            [*_labels(r), _reliability(r), _figure(r, "cost", "paper_design_cost", decimals), *_spread(design, width)]
            for r, design in zip(records, designs)
        ]
        header = ["Instance", "R₀", "R(x)", "C(x)", *(str(column + 1) for column in range(width))]
        caption = f"Table {number}. Designs, by subsystem, for {_MODES[mixing]} with ε = {plain(epsilon)}"
        if epsilon in paper.EPSILONS and (original := 5 + 3 * mixing + paper.EPSILONS.index(epsilon)) != number:
            caption += f" (the paper's Table {original})"
        data = cells[[*_KEY, "reliability", "cost", "design", "paper_reliability", "paper_design_cost", "paper_design"]]
        yield Exhibit(f"table-{number}", caption, header, rows, data)


def summary(study: Study) -> Notes:
    solved, compared = study.solved, study.compared
    within = int((solved["error"] <= solved["epsilon"]).sum())
    sentences = [
        f"These tables use ε = {series([plain(epsilon) for epsilon in study.epsilons])}. Of the {len(solved)} costs "
        f"computed, {within} are within ε of the proven optimum and {(solved['error'] == 0).sum()} equal it."
    ]
    if len(compared):
        sentences.append(
            f"The paper prints {len(compared)} of them, and {compared['agrees'].sum()} agree to the last digit."
        )
    if new := [plain(epsilon) for epsilon in study.epsilons if epsilon not in paper.EPSILONS]:
        sentences.append(f"The paper has no results for ε = {series(new)}, so there is nothing to compare those with.")
    if (study.cells["status"] == "stopped").any():
        sentences.append(
            f"A cell marked “stopped” ran out of memory or of its {OWN_TIME_LIMIT} s, and has no guarantee."
        )
    return Notes([" ".join(sentences), *(f"Note on the input: {warning}." for warning in study.warnings)])


def target_text(target: float) -> str:
    return f"{target:.3f}" if round(target, 3) == target else plain(target)


def _decimals(study: Study) -> dict[str, int]:
    """As many as each system's costs need."""
    costs = study.cells.dropna(subset="cost").groupby("system")["cost"]
    return {str(name): max(-int(Decimal(f"{cost:.12g}").as_tuple().exponent) for cost in own) for name, own in costs}


def _labels(record: dict[Any, Any]) -> list[Cell]:
    return [Cell(record["system"], _ORIGINS[record["origin"]], record["origin"]), Cell(target_text(record["target"]))]


def _figure(record: dict[Any, Any], ours: str, theirs: str, decimals: dict[str, int]) -> Cell:
    value, printed = record[ours], record[theirs]
    if record["origin"] == "unavailable":
        return Cell(printed or "–", kind="unavailable")
    if pd.isna(value):
        return Cell("–", record["status"] if pd.isna(record["cost"]) else "optimum not proven")
    text = f"{value:.{max(decimals[record['system']], 0)}f}" if value else "0"
    if record["status"] == "stopped":
        return Cell(text, "stopped")
    return Cell(text, f"paper: {printed}", "differs") if printed and float(printed) != value else Cell(text)


def _reliability(record: dict[Any, Any]) -> Cell:
    value, printed = record["reliability"], record["paper_reliability"]
    if pd.isna(value):
        return Cell(printed or "–", kind="unavailable")
    text = reliability_text(value, record["unreliability"])
    differs = printed and abs(float(printed) - value) > RELIABILITY_TOLERANCE
    return Cell(text, f"paper: {printed}", "differs") if differs else Cell(text)


def _design(record: dict[Any, Any]) -> list[Cell]:
    ours, theirs = (
        [write_terms(terms, "\n+") for terms in read_terms(record[key])] for key in ("design", "paper_design")
    )
    if record["origin"] == "unavailable":
        return [Cell(text, kind="unavailable") for text in theirs]
    return [
        Cell(text, f"paper:\n{printed}", "differs") if printed and printed != text else Cell(text)
        for text, printed in zip(ours, theirs + [""] * len(ours))
    ]


def _spread(design: list[Cell], width: int) -> list[Cell]:
    if len(design) > width:
        return [*design[: width - 1], Cell("…", "the rest is in the CSV")]
    return design + [Cell("")] * (width - len(design))

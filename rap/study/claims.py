"""The verdict on each of the paper's claims, from the evidence of the other chapters."""

from rap.model.quantities import plain
from rap.study import records
from rap.study.audit import Audit
from rap.study.exhibits import Cell, Exhibit, series
from rap.study.results import Study


def verdicts(audit: Audit, study: Study) -> Exhibit:
    """The guarantee is judged on `study`, whatever its ε; the rest on the paper's own cases."""
    cells, optima, solved = audit.cells, audit.optima, study.solved
    by_epsilon = cells.groupby("epsilon")["error"]
    means, exact = by_epsilon.mean(), by_epsilon.agg(lambda errors: (errors == 0).sum())
    small, largest = list(means.index[:2]), means.index[-1]
    within = (solved["error"] <= solved["epsilon"]).sum()
    savings = records.read("epsilon").set_index("epsilon")
    speed, memory = (savings.loc[0, key] / savings.loc[largest, key] for key in ("seconds", "peak_mib"))
    missing = [entry.name for entry in audit.study.entries if entry.system is None]

    claims = [
        (
            "The cost is within ε of the optimum.",
            within == len(solved),
            f"We prove it for our reading of the method. It holds in {within} of {len(solved)} solves "
            f"in the tables (stand-ins too), with ε = {series([plain(epsilon) for epsilon in study.epsilons])}.",
        ),
        (
            "The method gives the printed costs.",
            cells["agrees"].all(),
            f"{cells['agrees'].sum()} of {len(cells)} agree to the last digit, under a partition rule that we chose "
            "because it fits.",
        ),
        (
            "The printed designs meet their targets, and the best are optimal.",
            optima["equal"].all(),
            f"{optima['equal'].sum()} of {len(optima)} optima agree. In {optima['misses'].sum()} cases the paper's "
            "design, on our data, just misses its target.",
        ),
        (
            "The actual error generally grows with ε.",
            means.is_monotonic_increasing,
            f"The mean error is {series([f'{mean:.4f}' for mean in means])} at ε = {series(list(means.index))}.",
        ),
        (
            f"With ε = {small[0]} or {small[1]} the result is often exact.",
            (exact[small] > len(optima) / 2).all(),
            f"It is in {series(list(exact[small]))} of {len(optima)} cases.",
        ),
        (
            f"With ε = {largest} the error is small beside ε.",
            by_epsilon.max()[largest] < largest / 2,
            f"The largest is {plain(by_epsilon.max()[largest])}.",
        ),
        (
            "The approximation saves time and memory.",
            speed > 1 and memory > 1,
            f"The paper gives no figure. With ε = {largest}, our version is {speed:.1f} times as fast as with ε = 0 "
            f"and allocates {1 / memory:.0%} of the memory."
            if speed > 1
            else "The paper gives no figure, and our version saves no time.",
        ),
    ]
    rows = [(claim, "Confirmed" if holds else "Partly", evidence) for claim, holds, evidence in claims]
    if missing:
        rows.append((f"The results for {series(missing)}.", "Not testable", "The input data is not available."))
    prose = [
        [Cell(claim, kind="prose"), Cell(verdict, kind="verdict"), Cell(why, kind="prose")]
        for claim, verdict, why in rows
    ]
    return Exhibit("verdicts", "The paper's claims", ["Claim", "Verdict", "Evidence"], prose)

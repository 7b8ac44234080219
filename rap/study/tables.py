"""For saved copies of release 1.0's tables.ipynb: a `Study` in today's layout."""

from collections.abc import Iterator

from rap.model.quantities import plain
from rap.study import paper
from rap.study.exhibits import Exhibit, Notes, series
from rap.study.layout import Layout
from rap.study.results import Study


def cost_tables(study: Study, mixing: bool) -> Iterator[Exhibit]:
    pivot = study.results.pivot(index=paper.KEY[:-1], columns="epsilon")
    for layout in _layouts(study):
        yield layout.costs(pivot["cost"].assign(optimum=study.optima), mixing=mixing)
        yield layout.errors(pivot["error"], mixing=mixing)


def design_tables(study: Study, mixing: bool) -> list[Exhibit]:
    return [table for layout in _layouts(study) for table in layout.designs(mixing=mixing)]


def summary(study: Study) -> Notes:
    solved = study.results.dropna(subset="error").query("status != 'stopped'")
    compared = solved.merge(paper.paper_results()).dropna(subset="paper_cost")
    sentences = (
        f"These tables use ε = {series(list(map(plain, study.epsilons)))}. Of the {len(solved)} costs computed, "
        f"{(solved['error'] <= solved['epsilon']).sum()} are within ε of the proven optimum and "
        f"{(solved['error'] == 0).sum()} equal it. The paper prints {len(compared)} of them, and "
        f"{(compared['cost'] == compared['paper_cost']).sum()} agree to the last digit."
    )
    return Notes([sentences, *study.selection.notes])


def _layouts(study: Study) -> list[Layout]:
    layouts = (Layout(study.selection, study.results, stand_ins=stand_ins) for stand_ins in (False, True))
    return [layout for layout in layouts if layout.names]

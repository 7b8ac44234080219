"""The study's findings, and the tables' response to their parameters."""

import shutil

import pandas as pd
import pytest

import rap
from rap.bundle import ROOT, SYSTEMS
from rap.study import paper, tables
from rap.study.audit import Audit
from rap.study.parameters import read_entries, read_epsilons
from rap.study.results import Study
from rap.study.trace import trace


@pytest.fixture(scope="module")
def audit():
    return Audit()


def test_the_optima_are_the_papers_with_three_exceptions(audit):
    exceptions = audit.optima[~audit.optima["equal"]]
    assert len(audit.optima) == 36
    assert set(exceptions[["system", "mixing", "target", "optimum"]].itertuples(index=False)) == {
        ("ouz6", False, 0.975, 11.241),
        ("ouz6", True, 0.975, 11.241),
        ("lev5", True, 0.98, 14.77),
    }
    assert exceptions["misses"].all()


def test_the_methods_agree_on_all_36_cases():
    exact = Study(0, paper.REGENERABLE).solved
    assert list(exact["error"]) == [0] * 36


def test_the_approximate_costs(audit):
    assert (len(audit.cells), audit.cells["agrees"].sum(), audit.cells["misprinted"].sum()) == (108, 98, 3)
    assert audit.cells["error"].between(0, audit.cells["epsilon"]).all()
    readme = (ROOT / "README.md").read_text("utf-8")
    assert "98 of 108" in readme
    assert "33 of 36" in readme


def test_every_marked_cell_is_in_the_audit(audit):
    marked = {
        (table.name, row[0].text, row[1].text)
        for table in tables.all_tables(audit.study)
        for row in table.rows
        if any(cell.kind == "differs" for cell in row)
    }
    listed = {
        (f"table-{number}", *row[0].text.split(", "))
        for row in audit.differences_table().rows
        for number in row[1].partition(", ")[2].split(" and ")
    }
    assert marked == listed


def test_stand_ins_are_never_compared_and_missing_systems_never_computed(audit):
    cells = audit.study.cells
    assert set(cells["paper_cost"][cells["origin"] == "stand-in"]) == {""}
    assert cells["cost"][cells["system"].isin(["mas5", "li10"])].isna().all()
    assert [table.name for table in tables.all_tables(audit.study)] == [f"table-{n}" for n in range(1, 11)]


def test_a_supplied_folder_regenerates_its_rows(tmp_path):
    folder = shutil.copytree(SYSTEMS / "standin5", tmp_path / "mas5")
    study = Study(0.5, ["mas5", str(folder)])
    assert [(entry.name, entry.origin) for entry in study.entries] == [("mas5", "supplied")]
    assert len(study.compared) == 6
    assert "paper: 52.818" in tables.all_tables(study)[0].html


def test_an_edited_copy_of_a_benchmark_is_not_compared(tmp_path):
    study = Study(0.5, [str(shutil.copytree(SYSTEMS / "lev4", tmp_path / "lev4"))], 0.9)
    assert (len(study.solved), len(study.compared)) == (2, 0)


def test_tables_follow_new_parameters():
    study = Study("0.3 1e-3", "lev4", [0.96, 1])
    first, *_, last = exhibits = tables.all_tables(study)
    assert (len(exhibits), first.header[2:]) == (8, ["ε = 0.3", "ε = 0.001"])
    assert exhibits[4].caption.endswith("ε = 0.3 (the paper's Table 6)")
    assert last.caption.endswith("ε = 0.001")
    assert first.rows[1][2].aside == "infeasible"
    assert "no results for ε = 0.001" in repr(tables.summary(study))


def test_a_users_names_stay_text_in_every_format(tmp_path):
    folder = shutil.copytree(SYSTEMS / "toy", tmp_path / "=<b>_$&")
    table = tables.all_tables(Study(0.5, [str(folder)], 0.9))[0]
    assert "=&lt;b&gt;_$&amp;" in table.html
    assert b"\n'=<b>_$&," in table.csv
    assert r"=\textless{}b\textgreater{}\_\$\&" in table.latex


@pytest.mark.parametrize("given", [0.001, [0.001], "1e-3", "[1e-3]", ["1e-3", 0.001], "['0.001']"])
def test_forms_of_a_parameter(given):
    assert read_epsilons(given) == (0.001,)


@pytest.mark.parametrize(
    ("read", "message"),
    [
        (lambda: read_epsilons(-0.1), "negative"),
        (lambda: read_epsilons([]), "at least one"),
        (lambda: read_entries("lev9", None), "lev9"),
        (lambda: read_entries(None, 1.5), "between 0 and 1"),
    ],
)
def test_bad_parameters_are_refused(read, message):
    with pytest.raises(rap.InputError, match=message):
        read()


@pytest.mark.parametrize("epsilon", [0, 4])
def test_the_books_trace_ends_where_the_solver_does(epsilon):
    toy = rap.load("toy")
    states = trace(toy, 3, epsilon).query("stage == 2 and kept and reliability >= 0.95")
    best = states.sort_values(["cell", "reliability"], ascending=[True, False]).design.iloc[0]
    assert best == rap.minimize_cost(toy, 0.95, max_units=3, epsilon=epsilon, method="rmodp").design


@pytest.mark.parametrize("name", paper.REGENERABLE)
def test_the_provenance_counts_the_versions_that_printed_designs_use(name, audit):
    designs = audit.cells["paper_design"][audit.cells["system"] == name]
    used = {(u.subsystem, u.version) for design in designs for u in rap.evaluate(rap.load(name), design).units}
    parts = pd.read_csv(SYSTEMS / name / "components.csv", dtype=str)
    assert used == set(parts.query("in_a_printed_design == 'yes'")[["subsystem", "version"]].itertuples(index=False))
    [row] = [
        line for line in (SYSTEMS / "PROVENANCE.md").read_text("utf-8").splitlines() if line.startswith(f"| {name}")
    ]
    assert row.endswith(f"| {len(parts)} | {len(used)} |")

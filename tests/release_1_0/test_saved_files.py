"""Files that release 1.0 wrote open whole. Never regenerate those in `saved/`: they stand for users' own.

`plant` and `plant.xlsx` are from `rap init`. The rest are that system, its optimum for a target of 0.99,
the optimum's evaluation, and its front from 0.98 to 0.99.
"""

import json
import pickle
from pathlib import Path

import pandas as pd
import pytest
from matplotlib.figure import Figure

import rap

SAVED = Path(__file__).with_name("saved")

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def unpickled(name):
    return pickle.loads((SAVED / f"{name}.pickle").read_bytes())


@pytest.mark.parametrize("name", ["plant", "plant.xlsx"])
def test_format_1_gives_the_system_that_was_read_then(name):
    now, then = rap.load(SAVED / name), unpickled("system")
    assert (now, hash(now)) == (then, hash(then))


def test_a_pickled_system_solves():
    released = json.loads((SAVED / "solve.json").read_text("utf-8"))
    assert rap.minimize_cost(unpickled("system"), 0.99).design == released["design"]


@pytest.mark.parametrize("name", ["solution", "evaluation"])
def test_a_pickled_result_works_like_a_new_one(name):
    saved, plant = unpickled(name), rap.load(SAVED / "plant")
    new = rap.minimize_cost(plant, 0.99) if name == "solution" else rap.evaluate(plant, saved.design)
    assert type(saved) is type(new)
    assert (saved.design, saved.cost, saved.units) == (new.design, new.cost, new.units)
    assert saved.reliability == pytest.approx(new.reliability, rel=1e-12)
    assert saved.to_dict().keys() == new.to_dict().keys()
    assert saved.design in str(saved)
    assert saved.design in saved._repr_html_()
    assert pickle.loads(pickle.dumps(saved)) == saved
    assert rap.plot_design(saved, Figure().subplots()).patches


def test_a_saved_front_reads_back_and_plots():
    front, plant = pd.read_csv(SAVED / "front.csv", encoding="utf-8"), rap.load(SAVED / "plant")
    evaluations = [rap.evaluate(plant, design) for design in front.design]
    assert [evaluation.cost for evaluation in evaluations] == list(front.cost)
    assert [evaluation.reliability for evaluation in evaluations] == pytest.approx(list(front.reliability), rel=1e-12)
    assert list(rap.plot_frontier(front, Figure().subplots()).lines[0].get_xdata()) == list(front.cost)

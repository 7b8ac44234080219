import dataclasses
import io
import json

import pandas as pd
import pytest
from matplotlib.figure import Figure

import rap
from rap.results.display import reliability_text

HOSTILE = "<script>$\\frac$\x1b[2J"
SYSTEM = rap.System([rap.Subsystem(HOSTILE, [rap.Version(HOSTILE, 1, {1: 0.9})])], 1)


def test_a_solutions_json_has_the_promised_keys():
    best = rap.minimize_cost(rap.load("toy"), 0.95)
    assert json.loads(json.dumps(best.to_dict())) == {
        "status": "optimal",
        "cost": 6.6,
        "bound": 6.6,
        "reliability": 0.9767142,
        "unreliability": 0.0232858,
        "design": "S(3) F(3)",
        "units": [
            {"subsystem": "Pumps", "version": "S", "count": 3},
            {"subsystem": "Filters", "version": "F", "count": 3},
        ],
    }
    with pytest.raises(dataclasses.FrozenInstanceError):
        best.cost = 0


def test_names_stay_text():
    best = rap.minimize_cost(SYSTEM, 0.99)
    for result in (best, rap.evaluate(SYSTEM, best.design)):
        assert "\x1b" not in str(result)
        assert "<script>" not in result._repr_html_()
        assert "&lt;script&gt;" in result._repr_html_()


def test_plots_draw_any_name_on_the_axes_given():
    figure = Figure()
    left, right = figure.subplots(1, 2)
    assert rap.plot_design(rap.minimize_cost(SYSTEM, 0.99), left) is left
    assert len(left.patches) == 2
    front = pd.DataFrame({"cost": [1, 2], "reliability": [0.9, 0.99]})
    assert rap.plot_frontier(front, right, label="$\\frac$") is right
    figure.savefig(io.BytesIO())  # raises if a name is taken for mathematics


@pytest.mark.parametrize(
    ("risk", "text"), [(0, "1"), (0.0100004, "0.989999"), (2.5e-9, "0.99999999750"), (3e-20, "1 - 3e-20")]
)
def test_reliability_is_told_from_one_and_never_overstated(risk, text):
    assert reliability_text(1 - risk, risk) == text

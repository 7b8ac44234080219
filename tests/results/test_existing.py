"""Results for a plant that has units in place."""

import pytest
from matplotlib.figure import Figure

import rap

OLD = rap.Version("old", None, {50: 0.9}, existing=2, max_count=2)
NEW = rap.Version("new", 10, {50: 0.9}, existing=1, min_count=1, max_count=3)
PLANT = rap.System([rap.Subsystem("Pumps", [OLD, NEW], {2: 0.8})], 100)


def test_without_a_design_what_exists_is_evaluated():
    result = rap.evaluate(PLANT)
    assert result == rap.evaluate(PLANT, "old(2)+new(1)")
    assert (result.cost, result.unreliability) == (0, 0.028)
    assert "nothing to buy" in str(result)


def test_the_bill_tells_what_exists_from_what_to_buy():
    result = rap.evaluate(PLANT, "old(2)+new(3)")
    assert str(result).splitlines()[:3] == [
        "Subsystem  Version  Existing  Buy  Total  Cost",
        "Pumps      old             2    0      2     0",
        "Pumps      new             1    2      3    16",
    ]
    assert "nothing to buy" not in str(result)
    assert ">Existing</th>" in result._repr_html_()
    assert result.to_dict()["units"][1] == {"subsystem": "Pumps", "version": "new", "count": 3, "existing": 1}


def test_so_does_the_diagram():
    ax = rap.plot_design(rap.evaluate(PLANT, "old(2)+new(3)"), Figure().subplots())
    assert [text.get_text() for text in ax.texts] == ["old", "old", "new", "+ new", "+ new", "Pumps"]
    key = ax.get_legend()
    assert [text.get_text() for text in key.get_texts()] == ["3 existing", "2 to buy"]
    existing, bought = (patch.get_facecolor() for patch in key.get_patches())
    assert [patch.get_facecolor() for patch in ax.patches] == [existing] * 3 + [bought] * 2
    assert existing != bought


def test_a_fleet_of_many_versions_shares_one_block():
    fleet = [rap.Version(f"G{number}", 1, {1: 0.9}, existing=2) for number in range(50)]
    system = rap.System([rap.Subsystem("Fleet", fleet)], 80)
    ax = rap.plot_design(rap.evaluate(system, rap.evaluate(system).design + "+G7(3)"), Figure().subplots())
    assert [text.get_text() for text in ax.texts] == ["100 units of\n50 versions", "+ 3 × G7", "Fleet"]


@pytest.mark.parametrize(
    ("system", "design", "message"),
    [
        (rap.load("toy"), None, "no existing units to evaluate; give a design"),
        (rap.System([*PLANT.subsystems, rap.load("toy").subsystems[1]], 100), None, "'Filters' has no existing units"),
        (PLANT, "new(2)", "0 units of version 'old' in subsystem 'Pumps', but the plant has 2.*lists all units"),
        (PLANT, "old(3)+new(1)", "3 units of version 'old'.*no more are sold"),
    ],
)
def test_refusals(system, design, message):
    with pytest.raises(rap.InputError, match=message):
        rap.evaluate(system, design)


@pytest.mark.parametrize(
    ("limits", "message"),
    [({"min_count": 3}, "below its min_count of 3"), ({"existing": 1, "max_count": 1}, "above its max_count of 1")],
)
def test_a_design_outside_its_limits_is_evaluated_with_a_warning(limits, message):
    system = rap.System([rap.Subsystem("s", [rap.Version("a", 1, {1: 0.9}, **limits)])], 1)
    with pytest.warns(UserWarning, match=f"2 units of version 'a' in subsystem 's', {message}"):
        assert rap.evaluate(system, "a(2)").reliability == 0.99

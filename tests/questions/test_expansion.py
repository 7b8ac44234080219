"""What the questions say about plants that exist. Their optima are tested against brute force with the solvers."""

import pytest

import rap

both_methods = pytest.mark.parametrize("method", ["bounded", "rmodp"])


def plant(*subsystems, demand=100):
    return rap.System([rap.Subsystem(f"s{number}", own) for number, own in enumerate(subsystems, 1)], demand)


def unit(name, cost=10, works=0.9, **counts):
    return rap.Version(name, cost, {100: works}, {"weight": 5}, **counts)


@both_methods
@pytest.mark.parametrize("target", [{"reliability": 0.99}, {"hours_short": 87.6}, {"shortfall": 1}])
def test_a_plant_that_just_meets_its_target_buys_nothing(target, method):
    best = rap.minimize_cost(plant([unit("old", existing=2), unit("new")]), **target, method=method)
    assert (best.design, best.cost, best.status) == ("old(2)", 0, "optimal")
    assert (best.reliability, best.hours_short, best.expected_shortfall) == (0.99, 87.6, 1)


@both_methods
def test_a_better_version_replaces_a_worse_one_only_while_it_lasts(method):
    system = plant([unit("good", 5, 0.95, max_count=1), unit("poor")])
    assert rap.minimize_cost(system, 0.999, method=method).design == "good(1)+poor(2)"
    assert rap.minimize_cost(system, 0.999, method=method, mixing=False).design == "poor(3)"


@both_methods
@pytest.mark.parametrize("target", [0.99, 0.995])
def test_an_unreachable_target_names_the_count_that_blocks_it(target, method):
    """0.99 is all that the first subsystem allows, and the second can come as near to 1 as it likes."""
    system = plant([unit("scarce", existing=1, max_count=2)], [unit("plenty")])
    with pytest.raises(rap.InfeasibleError, match=r"then 's1'.*raise the max_count of 'scarce' \(now 2\)$"):
        rap.minimize_cost(system, target, method=method)


def test_the_cap_is_named_where_it_blocks_and_not_a_version_that_is_no_longer_sold():
    system = plant([unit("old", None, existing=1, max_count=1), unit("new")])
    with pytest.raises(rap.InfeasibleError, match=r"is 87\.6 hours short a year.*allow more units") as raised:
        rap.minimize_cost(system, hours_short=2.4, max_units=2)
    assert "max_count" not in str(raised.value)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"max_units": 3}, "give subsystem 's1' at least 4 units, and max_units"),
        ({"mixing": False}, "min_count makes subsystem 's1' buy both 'a' and 'b'"),
        ({"limits": {"weight": 19}}, "the least that can be reached is weight 20"),
    ],
)
def test_options_that_contradict_the_counts(options, message):
    system = plant([unit("a", existing=2, min_count=3), unit("b", min_count=1)])
    for question in (rap.minimize_cost, rap.maximize_reliability):
        with pytest.raises(rap.InfeasibleError, match=message):
            question(system, 0.5, **options)


@pytest.mark.parametrize(
    ("target", "message"),
    [
        ({}, "exactly one target"),
        ({"reliability": 0.9, "hours_short": 2}, "exactly one target"),
        ({"hours_short": 9000}, "not be above the 8,760 of a year"),
        ({"shortfall": -1}, "the shortfall must not be negative"),
    ],
)
def test_a_wrong_target(target, message):
    with pytest.raises(rap.InputError, match=message):
        rap.minimize_cost(plant([unit("a")]), **target)


def test_a_shortfall_target_with_capacities_of_many_decimals():
    """The step of capacity is a ten-millionth of a unit, so a level for each step is out of the question."""
    sizes = ([31.41592, 27.18281, 14.14213], [17.32051, 22.36068, 26.45751])
    system = plant(*([rap.Version(str(size), round(size), {size: 0.9}) for size in own] for own in sizes))
    best = rap.minimize_cost(system, shortfall=0.05)
    assert best.status == "optimal"
    assert rap.maximize_reliability(system, best.cost - 1).expected_shortfall > 0.05 >= best.expected_shortfall
    assert rap.minimize_cost(system, shortfall=0.05, method="rmodp").cost == best.cost


@both_methods
@pytest.mark.parametrize("target", [{"reliability": 0}, {"hours_short": 87.6}, {"shortfall": 1}])
def test_a_plant_that_meets_its_target_takes_no_free_units_either(target, method):
    system = plant([unit("old", existing=2), unit("gift", 0, max_count=3)])
    best = rap.minimize_cost(system, **target, method=method, epsilon=20)
    assert (best.design, best.status) == ("old(2)", "optimal")


def test_a_min_count_holds_in_a_plant_that_meets_its_target():
    assert (
        rap.minimize_cost(plant([unit("old", existing=2), unit("gift", 0, min_count=1, max_count=1)]), 0.5).design
        == "old(2)+gift(1)"
    )


def test_the_bound_under_a_budget_is_a_plain_float():
    best = rap.maximize_reliability(rap.load("waterworks"), 400, epsilon=50)
    assert (best.status, type(best.bound)) == ("within_epsilon", float)


def test_the_design_closest_to_no_shortfall_has_the_least_shortfall():
    system = plant([unit("whole", works=0.5), rap.Version("most", 10, {90: 0.9})])
    with pytest.raises(
        rap.InfeasibleError, match="least that can be reached is an expected shortfall of 19,"
    ) as raised:
        rap.minimize_cost(system, shortfall=0, max_units=1)
    assert raised.value.closest.design == "most(1)"


@both_methods
def test_without_mixing_a_min_count_can_put_a_target_out_of_reach(method):
    system = plant([unit("ordered", min_count=1, max_count=2), unit("other")], [unit("plenty")])
    with pytest.raises(rap.InfeasibleError, match=r"max_count of 'ordered' \(now 2\), or allow mixing$"):
        rap.minimize_cost(system, 0.999, mixing=False, method=method)
    assert rap.frontier(system, 0.5, 1, mixing=False, method=method).reliability.iloc[-1] == pytest.approx(0.99)


@pytest.mark.parametrize("demand", [100, {10: 1, 100: 1}])
@pytest.mark.parametrize("mixing", [True, False])
def test_counts_that_leave_a_subsystem_too_small_are_named(demand, mixing):
    """More units of either kind would gain nothing, so the closest design is at no limit."""
    system = plant([rap.Version("plenty", 1, {10: 1})], [rap.Version("small", 1, {10: 1}, max_count=3)], demand=demand)
    with pytest.raises(rap.InfeasibleError, match=r"then 's2'.*raise the max_count of 'small' \(now 3\)"):
        rap.minimize_cost(system, 0.9, mixing=mixing)


@pytest.mark.parametrize("target", [{"reliability": 1}, {"hours_short": 0}, {"shortfall": 0}])
def test_certainty_is_out_of_reach_with_too_few_units_that_never_fail(target):
    system = plant([rap.Version("grid", None, {60: 1}, existing=1, max_count=1), unit("engine")])
    with pytest.raises(rap.InfeasibleError, match="'s1' delivers only 60 for certain, and the demand reaches 100"):
        rap.minimize_cost(system, **target)


@pytest.mark.parametrize("figure", ["reliability", "hours_short", "expected_shortfall"])
@pytest.mark.parametrize("existing", [*range(5, 12), 40])
def test_a_plant_meets_the_figures_that_its_evaluation_gives(existing, figure):
    sizes = [rap.Version(str(size), 1, {size: 0.93, size / 2: 0.03}, existing=existing) for size in (17.3, 12.9, 7.1)]
    system = plant(sizes, demand={level * existing: level for level in (20, 26, 31)})
    target = {figure.removeprefix("expected_"): getattr(rap.evaluate(system), figure)}
    assert rap.minimize_cost(system, **target).cost == 0


def test_a_shortfall_target_with_no_demand_and_a_limit_that_nothing_keeps():
    with pytest.raises(rap.InfeasibleError, match="the least that can be reached is weight 10"):
        rap.minimize_cost(plant([unit("old", existing=2)], demand=0), shortfall=1, limits={"weight": 9})

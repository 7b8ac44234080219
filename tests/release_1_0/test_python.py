"""Programs written against release 1.0's module keep working. Add to the interface freely, but never edit this list."""

import dataclasses
import inspect
from inspect import Parameter

import pytest

import rap

NAMES = {
    *("Demand", "Subsystem", "System", "Version", "Evaluation", "Solution"),
    *("InfeasibleError", "InputError", "StoppedError"),
    *("load", "generate", "evaluate", "minimize_cost", "maximize_reliability", "frontier", "sweep"),
    *("plot_design", "plot_frontier"),
}
SEARCH = "*, mixing=True, epsilon=0, max_units=None, limits=None, time_limit=None, memory_limit=1024, method='bounded'"
SIGNATURES = {
    "Demand": "durations",
    "Subsystem": "name, versions, discounts=()",
    "System": "subsystems, demand, name='system'",
    "Version": "name, cost, states, resources=()",
    "InfeasibleError": "message, closest=None",
    "load": "source, demand=None, discounts=None, *, decimal=None, encoding=None",
    "generate": "subsystems, *, versions=(3, 6), levels=4, peak=100, price=1, seed=0",
    "evaluate": "system, design",
    "minimize_cost": f"system, reliability, {SEARCH}",
    "maximize_reliability": f"system, budget, {SEARCH}",
    "frontier": f"system, lowest, highest, {SEARCH}",
    "sweep": "systems, targets, epsilons=0, executor=None, *, mixing=True, progress=None, **options",
    "plot_design": "result, ax=None",
    "plot_frontier": "front, ax=None, *, label=None",
}
BUNDLED = ["fyffe", "lev4", "lev5", "lis4", "ouz6", "standin10", "standin5", "toy", "waterworks"]

RESULT = {"cost": float, "reliability": float, "unreliability": float, "design": str, "units": tuple}
SOLUTION = {"status": str, "bound": float, "proof": str, "seconds": float, "states": int, "largest_front": int}
EVALUATION = {"expected_shortfall": float, "subsystems": tuple, "levels": tuple}
UNIT = {"subsystem": str, "version": str, "count": int, "cost": float}
SUBSYSTEM_RISK = {"subsystem": str, "cost": float, "unreliability": float, "unreliability_by_level": tuple}
LEVEL_RISK = {"level": float, "probability": float, "unreliability": float}
SWEEP_COLUMNS = [
    *("system", "mixing", "target", "epsilon", "status", "cost", "reliability", "unreliability", "bound", "design"),
    *("seconds", "states", "largest_front", "message"),
]


def signature(text):
    return inspect.signature(eval(f"lambda {text}: None"))


def broken_arguments(released, current):
    """The arguments through which a call that suited the released signature now fails or means something else."""
    old, new = released.parameters, current.parameters
    broken = set()
    for position, (name, was) in enumerate(old.items()):
        now = new.get(name)
        if (
            now is None
            or now.kind != was.kind
            or (was.kind == Parameter.POSITIONAL_OR_KEYWORD and list(new).index(name) != position)
            or (was.default is not Parameter.empty and now.default != was.default)
        ):
            broken.add(name)
    added = [new[name] for name in new if name not in old]
    variadic = (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD)
    return broken | {now.name for now in added if now.default is Parameter.empty and now.kind not in variadic}


def assert_attributes(record, kinds):
    assert [name for name, kind in kinds.items() if not isinstance(getattr(record, name), kind)] == []


@pytest.mark.parametrize(
    ("current", "broken"),
    [
        ("a, b=1, *, c=2", set()),
        ("a=None, b=1, d=3, *, e=4, c=2", set()),
        ("a, *, c=2", {"b"}),
        ("x, b=1, *, c=2", {"a", "x"}),
        ("a, d=3, b=1, *, c=2", {"b"}),
        ("a, *, b=1, c=2", {"b"}),
        ("a, /, b=1, *, c=2", {"a"}),
        ("a, b, *, c=3", {"b", "c"}),
        ("a, b=1, *, c=2, d", {"d"}),
    ],
)
def test_the_comparison_allows_additions_only(current, broken):
    assert broken_arguments(signature("a, b=1, *, c=2"), signature(current)) == broken


def test_names():
    assert set(rap.__all__) & set(dir(rap)) >= NAMES
    assert isinstance(rap.__version__, str)


@pytest.mark.parametrize("name", SIGNATURES)
def test_arguments(name):
    assert broken_arguments(signature(SIGNATURES[name]), inspect.signature(getattr(rap, name))) == set()


def test_attributes_of_the_model():
    version = rap.Version("P", 21, {60: 1}, {"weight": 12})
    subsystem = rap.Subsystem("Pumps", [version], {4: 0.5})
    system = rap.System([subsystem], {100: 1, 50: 3}, "plant")
    assert (version.name, version.cost, version.states, version.resources) == ("P", 21, ((60, 1),), (("weight", 12),))
    assert (subsystem.name, subsystem.versions, subsystem.discounts) == ("Pumps", (version,), ((4, 0.5),))
    assert (system.name, system.subsystems) == ("plant", (subsystem,))
    assert (system.demand.levels, system.demand.probabilities) == ((50, 100), (0.75, 0.25))


def test_attributes_of_results():
    toy = rap.load("toy")
    solution, evaluation = rap.minimize_cost(toy, 0.95), rap.evaluate(toy, "S(3) F(2)")
    assert (type(solution), type(evaluation)) == (rap.Solution, rap.Evaluation)
    assert_attributes(solution, RESULT | SOLUTION)
    assert_attributes(rap.maximize_reliability(toy, 8), RESULT | SOLUTION)
    assert_attributes(evaluation, RESULT | EVALUATION)
    assert_attributes(evaluation.subsystems[0], SUBSYSTEM_RISK)
    assert_attributes(evaluation.levels[0], LEVEL_RISK)
    for result in (solution, evaluation):
        assert_attributes(result.units[0], UNIT)
        with pytest.raises(dataclasses.FrozenInstanceError):
            result.cost = 0


def test_columns_of_a_front():
    front = rap.frontier(rap.load("toy"), 0.9, 0.95)
    assert list(front.columns[:3]) == ["cost", "reliability", "design"]
    assert front.attrs["status"] == "optimal"


def test_columns_and_options_of_a_sweep():
    options = {"max_units": 9, "limits": None, "time_limit": 60, "memory_limit": 512, "method": "rmodp"}
    table = rap.sweep("toy", [0.9, 1], **options)
    assert list(table.columns[: len(SWEEP_COLUMNS)]) == SWEEP_COLUMNS
    assert list(table.status) == ["optimal", "infeasible"]


def test_errors():
    toy = rap.load("toy")
    with pytest.raises(rap.InputError):
        rap.minimize_cost(toy, 2)
    with pytest.raises(rap.InfeasibleError) as caught:
        rap.minimize_cost(toy, 0.999, max_units=1)
    assert isinstance(caught.value.closest, rap.Evaluation)
    assert issubclass(rap.InputError, ValueError)
    # A handler for one of the three must not start to catch another.
    errors = [rap.InputError, rap.InfeasibleError, rap.StoppedError]
    assert all(issubclass(error, Exception) for error in errors)
    assert all(issubclass(one, other) == (one is other) for one in errors for other in errors)


@pytest.mark.parametrize("name", BUNDLED)
def test_bundled_systems(name):
    assert rap.load(name).name == name


def test_a_seed_gives_the_same_system():
    assert rap.minimize_cost(rap.generate(3, seed=1), 0.9).cost == 7.53

"""The three questions that `rap` answers: the least cost, the greatest reliability, and the front between."""

from __future__ import annotations

import math
import sys
import warnings
from collections.abc import Mapping
from fractions import Fraction
from typing import TYPE_CHECKING

from rap.errors import InputError
from rap.model import MAX_UNITS, System
from rap.model.quantities import Number, exact, plain, probability, quoted, whole
from rap.model.system import checked
from rap.results import Solution

if TYPE_CHECKING:
    import pandas as pd

    from rap.solvers.request import Request

METHODS = ("bounded", "rmodp")
MEMORY_LIMIT = 1024  # MiB


def minimize_cost(
    system: System,
    reliability: Number,
    *,
    mixing: bool = True,
    epsilon: Number = 0,
    max_units: int | None = None,
    limits: Mapping[str, Number] | None = None,
    time_limit: float | None = None,
    memory_limit: float = MEMORY_LIMIT,
    method: str = "bounded",
) -> Solution:
    """Find the cheapest design that meets a reliability target.

    Parameters
    ----------
    system
        The system, as from `load`.
    reliability
        The target, from 0 to 1.
    mixing
        Whether a subsystem may hold more than one version.
    epsilon
        The cost by which the design may exceed the optimum. 0 is exact.
    max_units
        The most units that a subsystem may hold.
    limits
        The most of each resource that the whole design may use, such as ``{"weight": 191}``.
    time_limit
        Seconds after which the best design so far is returned, with status ``"stopped"``.
    memory_limit
        MiB of working memory at which the search stops in the same way.
    method
        ``"bounded"``, or the paper's ``"rmodp"``, which takes no `limits`.

    Raises
    ------
    InputError
        If an argument is wrong.
    InfeasibleError
        If no design meets the target.
    StoppedError
        If a limit ends the search before any design is found.
    """
    target = probability(reliability, "the reliability target")
    return request(system, mixing, epsilon, max_units, limits, time_limit, memory_limit, method).least_cost(target)


def maximize_reliability(
    system: System,
    budget: Number,
    *,
    mixing: bool = True,
    epsilon: Number = 0,
    max_units: int | None = None,
    limits: Mapping[str, Number] | None = None,
    time_limit: float | None = None,
    memory_limit: float = MEMORY_LIMIT,
    method: str = "bounded",
) -> Solution:
    """Find the most reliable design that costs at most `budget`.

    The options and errors are those of `minimize_cost`. With `epsilon`, the design is within the budget and
    at least as reliable as the best one for ``budget - epsilon``.
    """
    cap = exact(budget, "the budget", denoise=isinstance(budget, float))
    return request(system, mixing, epsilon, max_units, limits, time_limit, memory_limit, method).most_reliable(cap)


def frontier(
    system: System,
    lowest: Number,
    highest: Number,
    *,
    mixing: bool = True,
    epsilon: Number = 0,
    max_units: int | None = None,
    limits: Mapping[str, Number] | None = None,
    time_limit: float | None = None,
    memory_limit: float = MEMORY_LIMIT,
    method: str = "bounded",
) -> pd.DataFrame:
    """Find the cheapest design for every target from `lowest` to `highest`.

    The options and errors are those of `minimize_cost`. With `epsilon`, every target has a row that meets it
    and costs at most that much more than the optimum.

    Returns
    -------
    pandas.DataFrame
        Columns ``cost``, ``reliability`` and ``design``, by rising cost. The last row is the cheapest design
        that meets `highest`, or the most reliable design if none does. ``attrs["status"]`` is a solution's
        status; a front that was stopped may lack rows or hold beaten ones, and comes with a warning.
    """
    search = request(system, mixing, epsilon, max_units, limits, time_limit, memory_limit, method)
    return front_table(search, lowest, highest)


def front_table(search: Request, lowest: Number, highest: Number) -> pd.DataFrame:
    import pandas as pd

    low, high = probability(lowest, "lowest"), probability(highest, "highest")
    if low > high:
        raise InputError(f"lowest ({plain(low)}) must not be above highest ({plain(high)})")
    points, status = search.front(low, high)
    if status == "stopped":
        warnings.warn("the search was stopped, so the front is not proven complete or optimal", stacklevel=3)
    front = pd.DataFrame(points, columns=["cost", "reliability", "design"])
    front.attrs["status"] = status
    return front


def request(
    system: System,
    mixing: bool = True,
    epsilon: Number = 0,
    max_units: int | None = None,
    limits: Mapping[str, Number] | None = None,
    time_limit: float | None = None,
    memory_limit: float = MEMORY_LIMIT,
    method: str = "bounded",
) -> Request:
    """Check the options, and start the clock."""
    checked(system)
    if mixing not in (True, False):
        raise InputError(f"mixing must be True or False, not {quoted(mixing)}")
    if method not in METHODS:
        raise InputError(f"there is no method {quoted(method)}; use {' or '.join(METHODS)}")
    if limits and method == "rmodp":
        raise InputError("the method rmodp takes no limits on resources; use the method bounded")
    cap = None if max_units is None else whole(max_units, "max_units")
    if cap and cap > MAX_UNITS:
        raise InputError(f"max_units must not be above the limit of {MAX_UNITS:,}")
    seconds = math.inf if time_limit in (None, math.inf) else float(exact(time_limit or 0, "the time limit"))
    mebibytes = float(exact(memory_limit, "the memory limit"))
    error, resources = exact(epsilon, "epsilon"), _resources(system, limits or {})

    # Loading the solvers takes Numba a moment, and seconds on the first run. No limit counts that time.
    from rap.solvers.monitor import Monitor
    from rap.solvers.request import Request

    monitor = Monitor(seconds, mebibytes)
    monitor.visible = bool(sys.stderr and sys.stderr.isatty())
    return Request(system, bool(mixing), error, cap, resources, method, monitor)


def _resources(system: System, limits: Mapping[str, Number]) -> dict[str, Fraction]:
    if not isinstance(limits, Mapping):
        raise InputError(f"limits must be a mapping such as {{'weight': 191}}, not {quoted(limits)}")
    versions = [(s, v, dict(v.resources)) for s in system.subsystems for v in s.versions] if limits else []
    known = {name.casefold(): name for _, _, resources in versions for name in resources}
    resolved = {}
    for asked, limit in limits.items():
        name = known.get(" ".join(str(asked).replace("_", " ").casefold().split())) or known.get(str(asked).casefold())
        if name is None:
            choice = f"its resources are {', '.join(map(quoted, known.values()))}" if known else "it has none"
            raise InputError(
                f"the system has no resource {quoted(asked)}; {choice}. A resource is a further column of the "
                "components, with one number of at least 0 for each version"
            )
        for subsystem, version, resources in versions:
            if name not in resources:
                raise InputError(
                    f"version {quoted(version.name)} of subsystem {quoted(subsystem.name)} has no usable "
                    f"{quoted(name)}; give it one number of at least 0"
                )
        resolved[name] = exact(limit, f"the limit on {name}", denoise=isinstance(limit, float))
    return resolved

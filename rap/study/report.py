"""The design report for one system, from a notebook's parameters."""

from dataclasses import replace
from typing import Any

import pandas as pd

from rap.errors import InputError
from rap.files.loading import load
from rap.model.quantities import counted, plain
from rap.questions.optimize import frontier, maximize_reliability, minimize_cost
from rap.results.display import reliability_text
from rap.results.evaluation import evaluate
from rap.study.exhibits import Exhibit, Notes, series
from rap.study.parameters import collected_warnings

DEFAULT_TARGET = 0.99

_ALTERNATIVES = 12
_FRONT_SECONDS = 20


class Report:
    def __init__(self, source: Any, demand: Any, reliability: Any, budget: Any, **options: Any) -> None:
        if reliability is not None and budget is not None:
            raise InputError("give either a reliability target or a budget, not both")
        options = {name: _read(name, value) for name, value in options.items() if value is not None}
        with collected_warnings() as self._warnings:
            self.system = load(source, demand)
            if budget is None:
                self.solution = minimize_cost(
                    self.system, DEFAULT_TARGET if reliability is None else reliability, **options
                )
            else:
                self.solution = maximize_reliability(self.system, budget, **options)
            self.evaluation = evaluate(self.system, self.solution.design)
            risk = self.solution.unreliability
            options["time_limit"] = min(float(options.get("time_limit", _FRONT_SECONDS)), _FRONT_SECONDS)
            self.front = frontier(self.system, max(1 - 5 * risk, 0), 1 - max(risk / 5, 1e-15 * (risk > 0)), **options)

    def inputs(self) -> Notes:
        system, levels = self.system, self.system.demand.levels
        versions = sum(len(subsystem.versions) for subsystem in system.subsystems)
        sizes = (
            counted(len(system.subsystems), "subsystem"),
            counted(versions, "version"),
            counted(len(levels), "demand level"),
        )
        read = f"Read {system.name}: {series(sizes)} from {plain(levels[0])} to {plain(levels[-1])}."
        return Notes([read, *(f"Note: {warning}." for warning in self._warnings)])

    def alternatives(self) -> Exhibit:
        """The points of the front nearest the chosen design. The download has them all."""
        nearest = (self.front["cost"] - self.solution.cost).abs().nsmallest(_ALTERNATIVES).sort_index()
        table = self.front.loc[nearest.index]
        shown = pd.DataFrame({"Cost": table["cost"].map(plain)})
        shown["Reliability"] = table["reliability"].map(lambda value: reliability_text(value, 1 - value))
        exhibit = Exhibit.of("alternatives", "The nearest alternatives", shown.assign(Design=table["design"]))
        return replace(exhibit, data=self.front)


def _read(name: str, value: Any) -> Any:
    """papermill's -p passes anything but a number, True or False as text."""
    if name == "limits" and isinstance(value, str):
        return dict(item.strip().rpartition("=")[::2] for item in value.split(","))
    if name == "mixing" and isinstance(value, str):
        return {"true": True, "yes": True, "false": False, "no": False}.get(value.lower(), value)
    return value

"""What `rap` returns: the records, their text and HTML, and the plots."""

from rap.results.records import Evaluation, LevelRisk, Solution, Status, SubsystemRisk, Unit

__all__ = ["Evaluation", "LevelRisk", "Solution", "Status", "SubsystemRisk", "Unit"]

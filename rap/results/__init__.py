"""What `rap` returns: the records, their text and HTML, and the plots.

Release 1.0's pickles look for the records in this module.
"""

from rap.results.parts import LevelRisk, SubsystemRisk, Unit
from rap.results.records import Evaluation, Solution, Status

__all__ = ["Evaluation", "LevelRisk", "Solution", "Status", "SubsystemRisk", "Unit"]

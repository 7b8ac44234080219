"""The system, exact numbers, the notation of designs, the risk of a design, and the generator of random systems.

Release 1.0's pickles look for the system's classes in this module.
"""

from rap.model.system import MAX_UNITS, Counts, Demand, Subsystem, System, Version

__all__ = ["MAX_UNITS", "Counts", "Demand", "Subsystem", "System", "Version"]

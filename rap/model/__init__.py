"""The system, exact numbers, the notation of designs, and the generator of random systems."""

from rap.model.system import MAX_UNITS, Counts, Demand, Subsystem, System, Version

__all__ = ["MAX_UNITS", "Counts", "Demand", "Subsystem", "System", "Version"]

"""The configurations of one subsystem that are worth considering. Both methods start from these."""

from rap.solvers.listing.walk import Prices, TooManyUnits, Walk, Wanted, unmixed_configurations

__all__ = ["Prices", "TooManyUnits", "Walk", "Wanted", "unmixed_configurations"]

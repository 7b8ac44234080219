"""Seeded, invented power stations: one subsystem of generators against a year of hourly loads."""

import math
import random
from collections import Counter

import rap

HOURS = 8760


def fleet(types: int, units: int, seed: int) -> rap.System:
    """A station to build from nothing. Its peak load is what `units` generators of 150 MW deliver."""
    stream = random.Random(seed)
    generators = _generators(types, stream)
    return rap.System([rap.Subsystem("Station", generators)], _hourly_loads(150 * units, stream))


def outgrown_fleet(types: int, units: int, seed: int) -> rap.System:
    """A station that has `units` generators, and a peak load that has grown to their whole capacity."""
    stream = random.Random(seed)
    generators = _generators(types, stream)
    counts = Counter(int(types * stream.random()) for _ in range(units))
    in_place = [rap.Version(g.name, g.cost, g.states, existing=counts[n]) for n, g in enumerate(generators)]
    installed = sum(version.existing * version.states[-1][0] for version in in_place)
    return rap.System([rap.Subsystem("Station", in_place)], _hourly_loads(float(installed), stream))


def _generators(types: int, stream: random.Random) -> list[rap.Version]:
    """From 10 to 200 MW. Larger ones cost less for each MW."""
    generators = []
    for number in range(types):
        size = round(10 * 20 ** ((number + stream.random()) / types))
        price = round(1.4 * size**0.91 * (0.95 + 0.1 * stream.random()), 1)
        availability = round(0.9 + 0.08 * stream.random(), 2)
        generators.append(rap.Version(f"G{number + 1}", price, {size: availability}))
    return generators


def _hourly_loads(peak: float, stream: random.Random) -> list[tuple[float, int]]:
    """A yearly and a daily cycle with noise, to 0.1 MW."""
    shape = [
        1 + 0.15 * math.cos(math.tau * hour / HOURS) - 0.18 * math.cos(math.tau * hour / 24) + 0.15 * stream.random()
        for hour in range(HOURS)
    ]
    scale = peak / max(shape)
    return [(round(scale * load, 1), 1) for load in shape]

import warnings

import pytest

import rap

UNIT = "subsystem,version,cost,capacity{},probability\nGen,G100,10,100,0.9\n"


@pytest.fixture
def saved(tmp_path):
    def saved(content, name="parts.csv"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return saved


@pytest.fixture
def told():
    """Load a system, and return it with all its warnings as one text."""

    def told(*sources, **options):
        with warnings.catch_warnings(record=True, action="always") as caught:
            system = rap.load(*sources, **options)
        return system, "\n".join(str(warning.message) for warning in caught)

    return told


@pytest.fixture
def read(saved, told):
    """Load a demand, given as a file's text or lines or as anything else, for capacities in some unit."""

    def read(demand, unit="", **options):
        if isinstance(demand, list) and isinstance(demand[0], str):
            demand = "\n".join(demand)
        source = saved(demand, "load.csv") if isinstance(demand, str) else demand
        return told(saved(UNIT.format(f" ({unit})" if unit else "")), source, **options)

    return read

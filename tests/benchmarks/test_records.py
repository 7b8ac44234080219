import pandas as pd
import pytest

from benchmarks import records


def test_a_series_that_fails_leaves_its_earlier_record_whole(tmp_path, monkeypatch):
    def interrupted():
        raise KeyboardInterrupt

    monkeypatch.setattr(records, "_machine", lambda: {"date": "first"})
    records.record("plants", lambda: pd.DataFrame({"seconds": [1.5]}), tmp_path, {})
    before = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    monkeypatch.setattr(records, "_machine", lambda: {"date": "second"})
    with pytest.raises(KeyboardInterrupt):
        records.record("plants", interrupted, tmp_path, {})
    assert set(before) == {"plants.csv", "plants.json"}
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == before

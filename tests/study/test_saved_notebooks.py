"""Copies of release 1.0's notebooks, which its manual told users to save and rerun."""

import shutil
import subprocess
import sys

import pytest

from tests.study.stored import RELEASE_1_0, chapter, exhibits, outputs


def rerun(name, folder, *parameters):
    shutil.copyfile(RELEASE_1_0 / f"{name}.json", folder / "saved.ipynb")
    command = [sys.executable, "-m", "papermill", "saved.ipynb", "out.ipynb", *parameters]
    result = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8")
    assert result.returncode == 0, result.stderr
    return folder / "out.ipynb"


def test_saved_tables_are_todays_tables(tmp_path):
    ran, today = rerun("tables", tmp_path), chapter("tables")
    del today["summary"]
    assert exhibits(ran) == today
    assert outputs(ran, "text/plain")[0] == outputs(RELEASE_1_0 / "tables.json", "text/plain")[0]


def test_saved_tables_take_parameters(tmp_path):
    ran = rerun("tables", tmp_path, "-p", "epsilons", "0.2", "-p", "systems", "lev5")
    assert list(exhibits(ran)) == [f"table-{number}" for number in range(1, 7)]


@pytest.mark.parametrize(
    ("parameters", "expected"),
    [("", "P60(5) Sand(4) UV80(4) B50(6)"), ("-p system fyffe -p budget 130 -p limits weight=191", "0.986811")],
)
def test_a_saved_report(tmp_path, parameters, expected):
    ran = rerun("your_system", tmp_path, *parameters.split())
    assert expected in "".join(outputs(ran, "text/plain"))
    assert len(outputs(ran, "image/png")) == 2
    assert "alternatives" in exhibits(ran)

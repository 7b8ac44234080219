import csv
import io
import json
import re
from contextlib import redirect_stdout

import pytest

import rap
from rap.cli import main

NAMES = ["水泵", "Générateur", 'Ω "new" (2+1)', "𠮷", "plain", "a b"]
DESIGN = r'水泵(1) Générateur(1) "Ω \"new\" (2+1)"(1) 𠮷(1) plain(1) "a b"(1)'
ENCODINGS = ["cp1252", "cp437", "cp932", "gbk", "ascii", "utf-8"]


@pytest.fixture
def plant(tmp_path):
    rows = [[f"stage {index}", name, 1, 100, 0.99] for index, name in enumerate(NAMES)]
    with (tmp_path / "components.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([["subsystem", "version", "cost", "capacity", "probability"], *rows])
    (tmp_path / "demand.csv").write_text("level,probability\n100,1\n", encoding="utf-8")
    return tmp_path


def redirected(encoding, *arguments):
    """What a command writes to a stream of that encoding, read as UTF-8 by someone who does not know it."""
    with redirect_stdout(io.TextIOWrapper(io.BytesIO(), encoding=encoding)) as stream:
        assert main([str(argument) for argument in arguments]) == 0
    return stream.buffer.getvalue().decode("utf-8", "replace")


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_a_printed_front_reads_back(plant, encoding):
    out = redirected(encoding, "frontier", plant, "--lowest", 0.9, "--highest", 0.96)
    system = rap.load(plant)
    designs = [rap.evaluate(system, row["design"]).design for row in csv.DictReader(io.StringIO(out))]
    assert designs == list(rap.frontier(system, 0.9, 0.96).design)


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("command", [("solve", "--reliability", 0.9), ("evaluate", "--design", DESIGN)])
def test_a_printed_result_reads_back(plant, encoding, command):
    [printed] = re.findall(r"^Design +(.*)", redirected(encoding, *command, plant), re.MULTILINE)
    assert rap.evaluate(rap.load(plant), printed).design == DESIGN
    assert json.loads(redirected(encoding, *command, plant, "--json"))["design"] == DESIGN


def test_utf8_output_keeps_names_as_they_are(plant):
    assert DESIGN in redirected("utf-8", "solve", plant, "--reliability", 0.9)

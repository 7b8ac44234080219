"""Scripts written against release 1.0's command line keep working."""

import io
import json
import shlex
from contextlib import redirect_stdout
from pathlib import Path

import pytest

SAVED = Path(__file__).with_name("saved")

READING = "plant/components.csv --demand plant/demand.csv --discounts plant/discounts.csv --decimal . --encoding cp1250"
SEARCH = "--epsilon 0.1 --no-mixing --max-units 9 --time-limit 60 --memory-limit 512"
DESIGN = "--design 'P60(5) Sand(4) UV80(4) B50(6)'"


@pytest.fixture(autouse=True)
def among_the_saved_files(monkeypatch):
    monkeypatch.chdir(SAVED)


def assert_includes(current, released):
    """Everything in the released JSON is in the current one, which may have more keys."""
    if isinstance(released, dict):
        for key, value in released.items():
            assert_includes(current[key], value)
    elif isinstance(released, list):
        for now, was in zip(current, released, strict=True):
            assert_includes(now, was)
    elif isinstance(released, float):
        assert current == pytest.approx(released, rel=1e-9)
    else:
        assert current == released


@pytest.mark.parametrize(
    "line",
    [
        f"solve {READING} --reliability 0.9 {SEARCH} --method rmodp",
        f"solve {READING} --budget 400 {SEARCH} --method bounded --limit power=900",
        f"evaluate {READING} {DESIGN}",
        f"frontier {READING} --lowest 0.9 --highest 0.91 {SEARCH} --method bounded --limit power=900",
        "--version",
    ],
)
def test_flags(run, line):
    status, out, err = run(*shlex.split(line))
    assert (status, bool(out)) == (0, True)
    assert "rap:" not in err


def test_flags_that_write_files(run, tmp_path):
    outputs = ("--out", tmp_path / "front.csv", "--plot", tmp_path / "front.svg")
    assert run("frontier", "toy", "--lowest", 0.9, "--highest", 0.95, *outputs)[0] == 0
    assert run("init", tmp_path, "--xlsx")[0] == 0
    assert run("init", tmp_path / "plant")[0] == 0
    written = {path.name for path in tmp_path.rglob("*")}
    assert written >= {"front.csv", "front.svg", "system.xlsx", "components.csv", "demand.csv", "discounts.csv"}


def test_flags_of_the_book(run, tmp_path):
    # The negative ε is noticed only once every flag is accepted, and it spares us the build.
    flags = ("--system", "plant", "plant.xlsx", "--target", 0.9, 0.99, "--out", tmp_path, "--epsilon", 0.1, -1)
    status, _, err = run("book", *flags)
    assert (status, "must not be negative" in err) == (2, True)


@pytest.mark.parametrize(
    ("command", "flags"),
    [("solve", "--reliability 0.99"), ("evaluate", DESIGN), ("frontier", "--lowest 0.98 --highest 0.99")],
)
def test_json(run, command, flags):
    _, out, _ = run(command, "plant", *shlex.split(flags), "--json")
    assert_includes(json.loads(out), json.loads((SAVED / f"{command}.json").read_text("utf-8")))


def test_a_front_is_printed_as_csv(run):
    _, out, _ = run("frontier", "toy", "--lowest", 0.9, "--highest", 0.95)
    assert out.splitlines()[0].split(",")[:3] == ["cost", "reliability", "design"]


@pytest.mark.parametrize(
    ("line", "status"),
    [
        ("solve toy --reliability 0.9 --time-limit 0", 0),
        ("solve toy --reliability 0.999 --max-units 1", 1),
        ("solve toy --budget 0.1", 1),
        ("solve toy --reliability 2", 2),
        ("solve nowhere --reliability 0.9", 2),
        ("solve toy --reliability 0.9 --budget 9", 2),
    ],
)
def test_exit_statuses(run, line, status):
    assert run(*line.split())[0] == status


def test_exit_status_after_an_interrupt(run):
    class Interrupted(io.StringIO):
        def write(self, text):
            raise KeyboardInterrupt

    with redirect_stdout(Interrupted()):
        assert run("evaluate", "toy", "--design", "S(3) F(2)")[0] == 130

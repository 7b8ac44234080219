import json

import pytest

import rap

LOADS = "Export\nTime,Zone,Load (MW),Note\n00:00,N,90,\n00:00,S,60,\n01:00,N,70,\n01:00,S,20,\nTotal,,240,\n"
SUMMARY = (
    "Demand: load.csv, column 'Load (MW)', added up over 'Zone'.\n"
    "Mean 120 MW, peak 150 MW, over 2 hours in 4 rows of 1 h.\n"
)
READING = ("toy", "--demand", "load.csv", "--combine", "sum")
QUESTIONS = [
    "solve --reliability 0.9",
    "solve --budget 9",
    "evaluate --design S(3)",
    "frontier --lowest .8 --highest .9",
]


@pytest.fixture(autouse=True)
def beside_the_loads(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "load.csv").write_text(LOADS, "utf-8")


@pytest.mark.parametrize("question", QUESTIONS)
def test_every_answer_says_what_was_read_and_json_stays_clean(run, question):
    command, *flags = [word.replace("S(3)", "S(3) F(3)") for word in question.split()]
    _, out, err = run(command, *READING, *flags, "--json")
    assert json.loads(out)
    assert err.endswith(SUMMARY)
    _, out, _ = run(command, *READING, *flags, *(["--out", "front.csv"] if command == "frontier" else []))
    assert out.startswith(SUMMARY)
    assert out.count("Demand: ") == 1


def test_csv_stays_clean_too(run):
    _, out, err = run("frontier", *READING, "--lowest", 0.8, "--highest", 0.9)
    assert (out.startswith("cost,"), err.endswith(SUMMARY)) == (True, True)


def test_so_does_the_lack_of_an_answer(run):
    status, _, err = run("solve", *READING, "--reliability", 0.9, "--max-units", 1)
    assert (status, "peak 150 MW" in err) == (1, True)


def test_the_options_are_those_of_load(run):
    flags = ("--column", "level=load", "--where", "Zone=N", "Zone=S", "--combine", "pool", "--peak", 45)
    _, out, _ = run("check", "toy", "--demand", "load.csv", *flags, "--json")
    demand = json.loads(out)["demand"]
    assert (demand["mean"], demand["peak"], demand["hours"]) == (30, 45, 4)


def test_check_accounts_for_every_column_and_row(run):
    status, out, _ = run("check", *READING)
    assert status == 0
    for line in (
        "Time       time\nZone       tells the rows of one time apart\nLoad (MW)  level\nNote       ignored",
        "Left out, row 1: above the header.",
        "Left out, row 7: a total or a note.",
        "L         1.7  100: 0.8, 0: 0.2",
        SUMMARY,
    ):
        assert line in out


def test_check_as_json_has_the_versions(run):
    intake = json.loads(run("check", "waterworks", "--json")[1])["subsystems"][0]
    assert intake["discounts"] == [{"from_units": 4, "factor": 0.9}]
    assert intake["versions"][0]["states"] == [
        {"capacity": 0, "probability": 0.04},
        {"capacity": 60, "probability": 0.96},
    ]


def test_check_draws_the_curve_but_never_over_an_input(run, tmp_path):
    assert run("check", *READING, "--plot", "curve.png")[0] == 0
    assert (tmp_path / "curve.png").read_bytes().startswith(b"\x89PNG")
    (tmp_path / "load.csv").rename(tmp_path / "load.svg")
    status, _, err = run("check", "toy", "--demand", "load.svg", "--plot", "load.svg")
    assert (status, "part of the system" in err) == (2, True)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_curve_falls_from_the_peak_over_the_hours_that_were_read():
    from matplotlib.figure import Figure

    ax = rap.plot_demand(rap.load("toy", "load.csv", combine="sum"), Figure().subplots())
    assert ax.lines[0].get_xydata().tolist() == [[0, 150], [1, 90], [2, 90]]
    assert ax.get_ylabel() == "Demand (MW)"
    ax = rap.plot_demand(rap.System(rap.load("toy").subsystems, {10: 3, 40: 1}), Figure().subplots())
    assert ax.lines[0].get_xydata().tolist() == [[0, 40], [25, 10], [100, 10]]

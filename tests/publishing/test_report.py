"""`rap report`, and its page in a browser."""

import base64
import json
import os
import signal
import subprocess
import sys
import time
from xml.etree import ElementTree

import pytest
from bs4 import BeautifulSoup

from rap.cli import main
from tests.publishing.conftest import PHONE

PLANT = "<b>{a} $x$ 泵🚰"
SUBSYSTEM, VERSION = "*泵* $a$ {b}", "<i>🚰</i>"
EARLIER = "an earlier report"

# One unit of 100 is in place, and no more are sold. The load is 100 for half of the time, and 200 for the rest.
PRICES = f"""\
subsystem,version,cost,capacity,probability,existing,max_count
{SUBSYSTEM},old,,100,0.9,1,1
{SUBSYSTEM},{VERSION},10,100,0.8,,3
"""
LOADS = "Zone,COAST,EAST\nNorth,50,1\nNorth,100,2\nSouth,900,3\n"
READING = ["--demand", "loads.csv", "--column", "level=COAST", "--where", "Zone=North", "--peak", "200"]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (tmp_path / "prices.csv").write_text(PRICES, "utf-8")
    (tmp_path / "loads.csv").write_text(LOADS, "utf-8")
    (tmp_path / "report.html").write_text(EARLIER, "utf-8")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture(scope="module")
def report(new_checkout):
    """Two units are bought. They and the old one are all out with probability 0.004, and two are with 0.068."""
    checkout = new_checkout()
    plant = checkout.root / PLANT
    plant.mkdir()
    (plant / "components.csv").write_text(PRICES, "utf-8")
    (plant / "old discounts.csv").touch()  # this draws a warning, which has the file's path
    (checkout.root / "loads.csv").write_text(LOADS, "utf-8")
    options = [*READING, "--reliability", "0.962", "--json", "--out", "report.html"]
    result = checkout.python("-m", "rap", "report", plant, *options)
    assert result.returncode == 0, result.stderr
    assert json.loads(result.stdout)["cost"] == 20
    return checkout.root / "report.html"


def cells(page, name):
    return [row.locator("th, td").all_inner_texts() for row in page.locator(f"#{name} tbody tr").all()]


def test_what_the_page_says(report, page):
    page.goto(report.as_uri())
    assert page.title() == page.locator("h1").inner_text() == f"Design report: {PLANT}"
    assert page.locator("main > :first-child").inner_text().startswith(f"Buy 2 × {VERSION}, at a cost of 20.")
    assert cells(page, "report-bill")[:2] == [[SUBSYSTEM, "old", "1", "0", "1", "0"], [VERSION, "0", "2", "2", "20"]]
    assert page.locator(".rap-warning").last.inner_text().startswith("Note: old discounts.csv is not read")
    text = page.locator("main").inner_text()
    assert all(words in text for words in ("loads.csv, column 'COAST'", "Proven optimal", "What to improve first"))
    assert "existing units alone have 4,818 hours short" in text  # 8,760 times (0.1 + 1) / 2
    assert not any(words in text for words in ("import ", "papermill", "rap report"))

    # With the higher load it takes 2 units, or all 3. With more outages, the units are out 0.15 and 0.3 of the time.
    higher, frailer = cells(page, "report-what-if")
    assert float(higher[1]) == pytest.approx(1 - (0.072 + 1 - 0.9 * 0.8**2) / 2, abs=2e-6)
    assert float(frailer[1]) == pytest.approx(1 - (0.0135 + 0.153) / 2, abs=2e-6)
    assert (higher[-1], frailer[-1]) == ("no", "no")
    assert "5% higher, no design" in text  # max_count forbids it
    assert f"to meet the target costs 30, a difference of +10 (+1 × {VERSION})" in text


def test_the_page_stands_alone(report, page):
    page.goto(report.as_uri())
    assert page.locator("script, code, pre, b, i, [href]:not([href^='data:'])").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    images = page.eval_on_selector_all("img", "all => all.map(image => [image.naturalWidth, image.alt, image.src])")
    assert len(images) == 3
    assert all(width and alt for width, alt, _ in images)
    pictures = [base64.b64decode(source.partition(",")[2]).decode() for *_, source in images]
    assert {SUBSYSTEM, f"+ {VERSION}"} <= set(ElementTree.fromstring(pictures[1]).itertext())
    everything = "".join([report.read_text("utf-8"), *pictures])
    assert [path for path in (str(report.parent.parent), sys.prefix, "rap-report-") if path in everything] == []

    page.set_viewport_size({"width": 650, "height": 900})  # A4, less its margins
    page.emulate_media(media="print")
    assert page.eval_on_selector_all("table, img", "all => all.every(e => e.getBoundingClientRect().right <= 651)")


@pytest.mark.parametrize(
    ("goal", "verdicts"),
    [
        # The old unit alone is short for 876 hours, by 9 on average. More outages make that 1,314 and 13.5.
        ("--hours-short 876", ["yes", "no"]),
        ("--shortfall 9.2", ["no", "no"]),
        ("--shortfall 13.5", ["yes", "yes"]),
    ],
)
def test_a_design_holds_by_the_kind_of_its_target(folder, goal, verdicts):
    assert main(["report", "prices.csv", "--demand", "90", *goal.split(), "--out", "report.html"]) == 0
    page = BeautifulSoup((folder / "report.html").read_text("utf-8"), "html.parser")
    assert page.select_one(".rap-summary p").text == "Buy nothing."
    assert [cell.text for cell in page.select('[data-label="Meets the target"]')] == verdicts


def test_outages_never_pass_a_probability_of_1(folder):
    (folder / "wind.csv").write_text("subsystem,version,cost,capacity,probability\nS,W,1,2,0.2\nS,W,1,1,0.6\n", "utf-8")
    assert main(["report", "wind.csv", "--demand", "1", "--budget", "1", "--out", "report.html"]) == 0
    page = BeautifulSoup((folder / "report.html").read_text("utf-8"), "html.parser")
    assert [cell.text for cell in page.select('#report-what-if [data-label="Reliability"]')] == ["0.200000", "0.750000"]


@pytest.mark.parametrize(
    ("options", "status"),
    [("--reliability 0.9 --discounts none.csv", 2), ("--reliability 99", 2), ("--reliability 0.9999", 1)],
)
def test_a_failure_is_that_of_solve_and_keeps_the_earlier_report(folder, capsys, options, status):
    arguments = ["prices.csv", *READING, *options.split()]
    assert main(["solve", *arguments]) == status
    expected = capsys.readouterr()
    assert main(["report", *arguments, "--out", "report.html"]) == status
    assert capsys.readouterr() == expected
    assert (folder / "report.html").read_text("utf-8") == EARLIER


@pytest.mark.parametrize(
    ("out", "cause"),
    [
        ("report.html", "it is part of the system"),
        ("prices.csv", "end the name in .html"),
        ("missing/report.html", "does not exist"),
        ("x" * 300 + ".html", "cannot write"),
    ],
    ids=["input", "suffix", "folder", "name"],
)
def test_a_bad_destination_is_refused_before_the_reading(folder, capsys, out, cause):
    assert main(["report", "prices.csv", "--demand", "report.html", "--reliability", "0.9", "--out", out]) == 2
    assert cause in capsys.readouterr().err


@pytest.mark.skipif(os.name != "posix", reason="it signals a process group, as a terminal does")
def test_ctrl_c_leaves_the_earlier_report_and_nothing_else(folder):
    scratch = folder / "scratch"
    scratch.mkdir()
    command = [sys.executable, "-m", "rap", "report", "waterworks", "--reliability", "0.99", "--out", "report.html"]
    environment = os.environ | {"TMPDIR": str(scratch)}
    # A job in the background would pass on that it ignores Ctrl-C.
    as_in_a_terminal = {"start_new_session": True, "preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}
    with subprocess.Popen(command, env=environment, stderr=subprocess.PIPE, **as_in_a_terminal) as process:
        while process.poll() is None and not list(scratch.glob("*/jupyter/profile_default")):  # the kernel's
            time.sleep(0.02)
        os.killpg(process.pid, signal.SIGINT)
        assert (process.stderr.read(), process.wait()) == (b"rap: interrupted\n", 130)
    assert (folder / "report.html").read_text("utf-8") == EARLIER
    assert list(scratch.iterdir()) == []

"""Build the book with new parameters, and read it in a browser, from file:// and offline."""

import shutil
import subprocess
import sys
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pandas as pd
import pytest
from playwright.sync_api import expect, sync_playwright

from rap.bundle import ROOT, SYSTEMS

PHONE = {"width": 375, "height": 720}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("book")
    plant = shutil.copytree(SYSTEMS / "waterworks", folder / "my $plant$")
    command = [sys.executable, "-m", "rap", "book", "--epsilon", "0.3", "0.7", "--system", plant, "--out", folder]
    result = subprocess.run(command, capture_output=True, encoding="utf-8")
    assert result.returncode == 0, result.stderr
    assert result.stdout == f"{folder / 'html' / 'index.html'}\n"
    return folder / "html"


@pytest.fixture(scope="module")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome")
    if not (program := next(filter(None, map(shutil.which, names)), None)):
        pytest.skip("there is no Chromium on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def page(browser):
    """A page at phone width, which fails its test on any script error, missing file or outside request."""
    page, faults = browser.new_page(viewport=PHONE, offline=True), []
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("requestfailed", lambda request: "ABORTED" in request.failure or faults.append(request.url))
    page.on("request", lambda request: request.url.startswith(("file:", "data:")) or faults.append(request.url))
    yield page
    page.close()
    assert faults == []


def test_the_tables_follow_the_parameters(site):
    costs = pd.read_csv(site / "downloads" / "table-1.csv")
    assert set(costs.epsilon) == {0.3, 0.7}
    assert costs.paper_cost[costs.epsilon == 0.7].isna().all()
    assert costs.cost[costs.system == "my $plant$"].notna().sum() == 6
    assert len(list(site.glob("downloads/table-*.tex"))) == 8


def test_the_site_holds_no_path_of_this_machine(site):
    paths = [f"{path}/".encode() for path in (ROOT, site.parent, sys.prefix)] + [b"rap-book-"]
    files = [file for file in site.rglob("*") if file.is_file()]
    assert [file for file in files if any(path in file.read_bytes() for path in paths)] == []


def test_every_page(site, page):
    links, anchors = set(), {}
    for path in [*site.glob("*.html"), *site.glob("reference/*.html")]:
        page.goto(path.as_uri())
        for formula in page.locator("article .math").all():
            expect(formula.locator("mjx-container")).to_have_count(1)
        assert page.locator("mjx-merror").count() == 0, path
        images = page.eval_on_selector_all("article img", "all => all.map(i => [i.naturalWidth, i.alt])")
        assert all(width and " " in alt for width, alt in images), path
        assert page.locator("article figcaption").count() == len(images), path
        assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"], path
        links |= set(page.eval_on_selector_all("a[href]", "all => all.map(a => a.href)"))
        anchors[path] = {"", *page.eval_on_selector_all("[id]", "all => all.map(element => element.id)")}
    assert len(anchors) > 12
    for link in (urlsplit(link) for link in links if link.startswith("file:")):
        target = Path(unquote(link.path))
        assert target.is_file(), link
        assert unquote(link.fragment) in anchors.get(target, {""}), link


def test_the_menu_opens_on_a_phone(site, page):
    page.goto((site / "index.html").as_uri())
    page.locator(".primary-toggle:visible").click()
    page.locator("a.reference:visible", has_text="The tables").first.click()
    expect(page.locator("#table-1")).to_be_visible()


def test_search(site, page):
    page.goto(f"{(site / 'search.html').as_uri()}?q=partition")
    expect(page.locator("#search-results")).to_contain_text("The methods")


def test_the_slider_shows_each_solve(site, page):
    page.goto((site / "epsilon.html").as_uri())
    page.select_option("#rap-slider select", "lev5, target 0.990, mixing")
    figures = page.locator("#rap-slider [data-figure]")
    assert figures.all_text_contents()[:3] == ["0", "15.87", "0"]
    page.locator("#rap-slider input").press("End")
    epsilon, cost, error = map(float, figures.all_text_contents()[:3])
    assert (epsilon, cost - error) == (5, pytest.approx(15.87))
    assert 0 < error <= epsilon

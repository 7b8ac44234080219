"""Text is never read or written in the machine's own encoding, which on Windows is a code page.

Ruff's rule for this sees only paths whose type it can infer, so it misses `(folder / name).read_text()`.
"""

import ast

import pytest

from rap.bundle import ROOT

ENCODING_POSITION = {"read_text": 0, "write_text": 1}


def omits_encoding(call):
    keywords = {keyword.arg for keyword in call.keywords}
    method = getattr(call.func, "attr", None)
    if "encoding" in keywords:
        return False
    if method in ENCODING_POSITION:
        return len(call.args) <= ENCODING_POSITION[method]
    if method == "open":
        mode = call.args[0] if call.args else ast.Constant("r")
        return isinstance(mode, ast.Constant) and set(mode.value) <= set("rwaxt+")
    return method in ("run", "Popen", "check_output") and "text" in keywords


def omissions(source):
    return [node.lineno for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Call) and omits_encoding(node)]


@pytest.mark.parametrize("call", ["p.read_text()", "p.write_text(t)", "p.open('w')", "subprocess.run(c, text=True)"])
def test_an_omission_is_found(call):
    assert omissions(call) == [1]


def test_every_encoding_is_named():
    paths = [path for folder in ("rap", "benchmarks", "tests") for path in (ROOT / folder).rglob("*.py")]
    assert [f"{path.relative_to(ROOT)}:{line}" for path in paths for line in omissions(path.read_text("utf-8"))] == []

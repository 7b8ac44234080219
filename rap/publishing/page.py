"""A notebook that has run, as one page that needs no script and no other file.

The page has the prose and the outputs. It leaves out the code and the cells tagged `tutorial`, and opens with the
cells tagged `summary`.
"""

import base64
from datetime import date
from html import escape
from pathlib import Path

from markdown_it import MarkdownIt
from nbformat import NotebookNode

from rap import __version__
from rap.results.display import visible

_PAGE = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<link rel="icon" href="data:,">
<title>Design report: {name}</title>
<style>
{style}</style>
</head>
<body>
<header>
<h1>Design report: {name}</h1>
<p>Made on {today} with multistate-rap {version}</p>
</header>
<main>
{body}
</main>
</body>
</html>
"""


def as_page(notebook: NotebookNode, name: str) -> str:
    cells = [cell for cell in notebook.cells if "tutorial" not in cell.metadata.get("tags", [])]
    cells.sort(key=lambda cell: "summary" not in cell.metadata.get("tags", []))
    return _PAGE.format(
        name=escape(visible(name)),
        style=Path(__file__).with_name("page.css").read_text("utf-8"),
        today=date.today().isoformat(),
        version=__version__,
        body="\n".join(filter(None, map(_cell, cells))),
    )


def _cell(cell: NotebookNode) -> str:
    if cell.cell_type == "markdown":
        return MarkdownIt().render(cell.source)
    shown = (output.get("data", {}) for output in cell.outputs)
    return "".join(_figure(cell, data) if "image/svg+xml" in data else data.get("text/html", "") for data in shown)


def _figure(cell: NotebookNode, data: NotebookNode) -> str:
    """With the caption and the description that the book gives it."""
    words, picture = cell.metadata.mystnb, base64.b64encode(data["image/svg+xml"].encode()).decode()
    return (
        f'<figure><img alt="{escape(words.image.alt)}" src="data:image/svg+xml;base64,{picture}">'
        f"<figcaption>{escape(words.figure.caption)}</figcaption></figure>"
    )

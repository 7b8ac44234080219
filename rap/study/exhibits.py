"""The book's tables and sentences, as a notebook displays them."""

import base64
import html
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

import pandas as pd

from rap.files.writing import csv_bytes
from rap.results.display import NO_MATH, visible

_LATEX = {sign: f"\\{sign}" for sign in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "[": "{[}",
    "*": "{*}",
    "ε": r"$\varepsilon$",
    "₀": "$_0$",
    "×": r"$\times$",
    "−": "$-$",
}
_NUMERIC = re.compile(r"[-−–]?[\d.,e+-]*[%×]?†?")


class Cell(NamedTuple):
    text: str
    aside: str = ""  # in small print beneath
    kind: str = ""  # a CSS class


Rows = list[list[Cell | str]]


@dataclass(frozen=True)
class Exhibit:
    """A table with its downloads. Rows that begin alike form a block under one label."""

    name: str
    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[Cell | str]]
    data: pd.DataFrame | None = None  # for the CSV file, if not the table as shown

    @classmethod
    def of(cls, name: str, caption: str, frame: pd.DataFrame) -> "Exhibit":
        return cls(name, caption, list(frame.columns), [list(map(str, row)) for row in frame.itertuples(index=False)])

    def __repr__(self) -> str:
        return self.caption

    def _repr_html_(self) -> str:
        return self.html

    @property
    def html(self) -> str:
        rows = self._cells
        numeric = [all(_NUMERIC.fullmatch(row[index].text) for row in rows) for index in range(len(self.header))]
        head = "".join(f'<th scope="col"{_align(right)}>{_escape(t)}</th>' for t, right in zip(self.header, numeric))
        blocks = []
        for label, block in groupby(rows, lambda row: row[0]):
            lines = [
                "".join(_tag("td", cell, _align(right)) for cell, right in zip(row[1:], numeric[1:])) for row in block
            ]
            lines[0] = _tag("th", label, f' rowspan="{len(lines)}"{_align(numeric[0])}') + lines[0]
            blocks.append("<tbody>\n" + "".join(f"<tr>{line}</tr>\n" for line in lines) + "</tbody>")
        links = (_link(f"{self.name}.csv", "CSV", self.csv), _link(f"{self.name}.tex", "LaTeX", self.latex.encode()))
        return (
            f'<div class="rap-exhibit {NO_MATH}" id="{self.name}">\n'
            f'<p class="rap-caption">{_escape(self.caption)}</p>\n<div class="rap-scroll" tabindex="0">'
            f"<table><thead><tr>{head}</tr></thead>\n{''.join(blocks)}</table></div>\n"
            f'<p class="rap-downloads">Download: {" · ".join(links)}</p></div>'
        )

    @property
    def csv(self) -> bytes:
        if self.data is None:
            return csv_bytes([self.header, *([_inline(cell) for cell in row] for row in self._cells)])
        return csv_bytes([self.data.columns, *self.data.astype(object).fillna("").itertuples(index=False)])

    @property
    def latex(self) -> str:
        lines = [" & ".join(map(_latex, self.header)) + r" \\"]
        for _, block in groupby(self._cells, lambda row: row[0]):
            lines.append(r"\hline")
            for index, row in enumerate(block):
                texts = [_latex(_inline(cell)) for cell in row]
                lines.append(" & ".join(["" if index else texts[0], *texts[1:]]) + r" \\")
        caption = _latex(re.sub(r"^Table \d+\. ", "", self.caption))
        opening = [r"\begin{table}", rf"\caption{{{caption}}}", rf"\begin{{tabular}}{{{'l' * len(self.header)}}}"]
        return "\n".join([*opening, *lines, r"\hline", r"\end{tabular}", r"\end{table}", ""])

    @property
    def _cells(self) -> list[list[Cell]]:
        return [[Cell(cell) if isinstance(cell, str) else cell for cell in row] for row in self.rows]


@dataclass(frozen=True)
class Prose:
    """Markdown with computed numbers in it. Users' names must not go here."""

    text: str

    def __repr__(self) -> str:
        return " ".join(self.text.split())

    def _repr_markdown_(self) -> str:
        return self.text.strip()


@dataclass(frozen=True)
class Notes:
    """Plain sentences, which may hold users' names."""

    sentences: Sequence[str]

    def __repr__(self) -> str:
        return " ".join(self.sentences)

    def _repr_html_(self) -> str:
        return f'<div class="{NO_MATH}">{"".join(f"<p>{_escape(text)}</p>" for text in self.sentences)}</div>'


def series(words: Sequence[object]) -> str:
    """ "a, b and c"."""
    texts = [str(word) for word in words]
    return " and ".join(filter(None, [", ".join(texts[:-1]), *texts[-1:]]))


def _escape(text: str) -> str:
    return "<br>".join(html.escape(visible(line)) for line in text.split("\n"))


def _align(right: bool) -> str:
    return f' style="text-align:{"right" if right else "left"}"'


def _tag(name: str, cell: Cell, attributes: str) -> str:
    aside = f"<br><small>{_escape(cell.aside)}</small>" if cell.aside else ""
    kind = f' class="{cell.kind}"' if cell.kind else ""
    return f"<{name}{kind}{attributes}>{_escape(cell.text)}{aside}</{name}>"


def _inline(cell: Cell) -> str:
    return (f"{cell.text} ({cell.aside})" if cell.aside else cell.text).replace("\n", " ")


def _latex(text: str) -> str:
    return "".join(_LATEX.get(letter, letter) for letter in visible(text))


def _link(file_name: str, label: str, content: bytes) -> str:
    """The file travels inside the link, so a notebook needs nothing beside it. The book unpacks it."""
    return f'<a download="{file_name}" href="data:text/plain;base64,{base64.b64encode(content).decode()}">{label}</a>'

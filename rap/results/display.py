"""Lay out a result for a terminal or a notebook. Users' names stay text in both."""

import html
import math
import unicodedata
from collections.abc import Sequence
from decimal import ROUND_DOWN, Decimal
from typing import NamedTuple

from rap.model.quantities import plain
from rap.model.reading import Reading


class Table(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[str | float]]


Block = str | Reading | dict[str, str] | Table  # a sentence, what was read, labelled facts, or a table

# MathJax would otherwise typeset whatever stands between two dollar signs.
NO_MATH = "tex2jax_ignore mathjax_ignore"


def reliability_text(reliability: float, unreliability: float) -> str:
    """Enough digits to tell the reliability from 1, cut off so that it is never overstated."""
    if unreliability == 0:
        return "1"
    if unreliability < 1e-12:
        return f"1 - {unreliability:.3g}"
    decimals = max(6, 2 - math.floor(math.log10(unreliability)))
    return f"{Decimal(repr(reliability)).quantize(Decimal(10) ** -decimals, ROUND_DOWN):f}"


def visible(text: str) -> str:
    """Spell out control characters, which a terminal would obey."""
    return "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in text)


def as_text(blocks: Sequence[Block]) -> str:
    parts = []
    for block in blocks:
        if isinstance(block, str):
            parts.append(visible(block))
        elif isinstance(block, Reading):
            parts.append("\n".join(map(visible, block.lines)))
        elif isinstance(block, dict):
            parts.append(_aligned([list(map(visible, fact)) for fact in block.items()], [False, False]))
        else:
            rows, numeric = _cells(block)
            parts.append(_aligned([list(block.header), *rows], numeric))
    return "\n\n".join(parts)


def as_html(blocks: Sequence[Block]) -> str:
    parts = []
    for block in blocks:
        if isinstance(block, str):
            parts.append(f"<p>{html.escape(visible(block))}</p>")
        elif isinstance(block, Reading):
            parts.append(f"<p>{'<br>'.join(html.escape(visible(line)) for line in block.lines)}</p>")
        elif isinstance(block, dict):
            facts = (f"<tr>{_tag('th', label)}{_tag('td', visible(text))}</tr>" for label, text in block.items())
            parts.append(f"<table><tbody>{''.join(facts)}</tbody></table>")
        else:
            rows, numeric = _cells(block)
            head = "".join(_tag("th", *cell) for cell in zip(block.header, numeric))
            body = "".join(f"<tr>{''.join(_tag('td', *cell) for cell in zip(row, numeric))}</tr>" for row in rows)
            parts.append(f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>")
    return f'<div class="rap-result {NO_MATH}">{"".join(parts)}</div>'


def _cells(table: Table) -> tuple[list[list[str]], list[bool]]:
    rows = [[visible(cell) if isinstance(cell, str) else plain(cell) for cell in row] for row in table.rows]
    return rows, [not all(isinstance(cell, str) for cell in column) for column in zip(*table.rows)]


def _tag(name: str, text: str, numeric: bool = False) -> str:
    return f'<{name} style="text-align: {"right" if numeric else "left"}">{html.escape(text)}</{name}>'


def _aligned(rows: list[list[str]], numeric: list[bool]) -> str:
    widths = [max(map(_width, column)) for column in zip(*rows)]
    lines = []
    for row in rows:
        padding = [" " * (width - _width(cell)) for cell, width in zip(row, widths)]
        cells = (pad + cell if right else cell + pad for cell, pad, right in zip(row, padding, numeric))
        lines.append("  ".join(cells).rstrip())
    return "\n".join(lines)


def _width(text: str) -> int:
    return sum(0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF") for c in text)

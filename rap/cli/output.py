"""Print results so that their designs read back, whatever the encoding of standard output."""

import codecs
import json
import sys
from dataclasses import replace

from rap.model.notation import read_terms, write_terms
from rap.model.reading import Reading
from rap.results import Evaluation, Solution
from rap.results.display import as_text
from rap.results.records import Detail


def print_result(result: Solution | Evaluation, as_json: bool) -> None:
    if as_json:
        print_reading(result.reading, aside=True)
        print(json.dumps(result.to_dict(), indent=2))
    else:
        print(replace(result, design=printable_design(result.design), _detail=Detail.FULL))


def print_reading(reading: Reading | None, aside: bool) -> None:
    """Above a result for people, or `aside` on standard error when the result is for programs."""
    if reading and aside:
        print(as_text([reading]), file=sys.stderr)
    elif reading:
        print(as_text([reading]), end="\n\n")


def printable_design(design: str) -> str:
    """The same design, in ASCII unless standard output is Unicode.

    Even a letter that the code page has is escaped, because whoever reads the output may assume another encoding.
    """
    if design.isascii() or codecs.lookup(sys.stdout.encoding or "utf-8").name.startswith("utf"):
        return design
    return " ".join("+".join(_ascii_term(*term) for term in terms) for terms in read_terms(design))


def _ascii_term(name: str, count: int) -> str:
    return write_terms([(name, count)]) if name.isascii() else f"{json.dumps(name)}({count})"

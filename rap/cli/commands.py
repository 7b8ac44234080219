"""The `rap` command. Results go to standard output; progress, warnings and errors to standard error."""

from __future__ import annotations

import atexit
import gc
import io
import json
import os
import shlex
import signal
import sys
import warnings
from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

import rap
from rap.cli.arguments import parser
from rap.cli.output import print_result, printable_design
from rap.errors import BuildError, InfeasibleError, InputError, StoppedError
from rap.files.example import write_example
from rap.files.loading import is_input
from rap.files.writing import Rows, as_csv, check_writable, csv_bytes, replace_files
from rap.model.quantities import counted, exact, plain, probability, quoted
from rap.questions.optimize import front_table, request
from rap.results.display import visible

if TYPE_CHECKING:
    import pandas as pd

    from rap.solvers.request import Request

_PLOT_FORMATS = (".png", ".svg", ".pdf")


def main(argv: Sequence[str] | None = None) -> int:
    arguments = parser().parse_args(argv)
    commands = {"solve": _solve, "evaluate": _evaluate, "frontier": _frontier, "init": _init, "book": _book}
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    atexit.register(gc.freeze)  # collecting Numba's objects at exit takes longer than most solves
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: _tell("warning", message)
            commands[arguments.command](arguments)
        sys.stdout.flush()
    except InputError as error:
        _tell("error", error)
        return 2
    except (InfeasibleError, StoppedError) as error:
        _tell("no answer", error)
        return 1
    except BuildError as error:
        print(f"rap: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("rap: interrupted", file=sys.stderr)
        return 130
    except BrokenPipeError:  # the reader, such as head, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


def _solve(arguments: Namespace) -> None:
    by_budget = arguments.budget is not None
    goal = exact(arguments.budget, "the budget") if by_budget else probability(arguments.reliability, "the target")
    with _search(arguments) as search:
        solution = search.most_reliable(goal) if by_budget else search.least_cost(goal)
    print_result(solution, arguments.json)


def _evaluate(arguments: Namespace) -> None:
    evaluation = rap.evaluate(_system(arguments), arguments.design)
    print_result(evaluation, arguments.json)


def _frontier(arguments: Namespace) -> None:
    if arguments.plot and arguments.plot.suffix.lower() not in _PLOT_FORMATS:
        raise InputError(f"cannot draw {arguments.plot}: its name must end in one of {', '.join(_PLOT_FORMATS)}")
    if arguments.out and arguments.out.suffix.lower() in (".xlsx", ".xls", ".ods"):
        raise InputError(f"cannot write {arguments.out}: the front is written as CSV, so end the name in .csv")
    for path in filter(None, (arguments.out, arguments.plot)):
        check_writable(path)
        if is_input(path, arguments.system, arguments.demand, arguments.discounts):
            raise InputError(f"cannot write {path}: it is part of the system; choose another name")
    with _search(arguments) as search:
        front = front_table(search, arguments.lowest, arguments.highest)
    files = {arguments.out: csv_bytes(_rows(front))} if arguments.out else {}
    if arguments.plot:
        from matplotlib.figure import Figure

        figure, picture = Figure(layout="constrained"), io.BytesIO()
        rap.plot_frontier(front, figure.subplots())
        figure.savefig(picture, format=arguments.plot.suffix[1:].lower(), dpi=150)
        files[arguments.plot] = picture.getvalue()
    replace_files(files)
    if arguments.json:
        print(json.dumps({"status": front.attrs["status"], "front": front.to_dict("records")}, indent=2))
    elif arguments.out:
        costs = f"{plain(front.cost.iloc[0])} to {plain(front.cost.iloc[-1])}"
        written = visible(" and ".join(map(str, files)))
        print(f"{counted(len(front), 'design')} costing {costs}, status {front.attrs['status']}. Wrote {written}.")
    else:
        print(as_csv(_rows(front.assign(design=front.design.map(printable_design)))), end="")


def _rows(table: pd.DataFrame) -> Rows:
    return [table.columns, *table.itertuples(index=False)]


def _init(arguments: Namespace) -> None:
    place = visible(shlex.quote(str(write_example(arguments.place, workbook=arguments.xlsx))))
    print(f"Wrote an example to {place}. Edit it, then run:\n\n    rap solve {place} --reliability 0.99")


def _book(arguments: Namespace) -> None:
    from rap.publishing.build import build_book

    print(build_book(arguments.out, arguments.epsilon, arguments.system or [], arguments.target))


def _system(arguments: Namespace) -> rap.System:
    options = {"decimal": arguments.decimal, "encoding": arguments.encoding}
    return rap.load(arguments.system, arguments.demand, arguments.discounts, **options)


@contextmanager
def _search(arguments: Namespace) -> Iterator[Request]:
    """A search that Ctrl-C ends gently, with its best design. A second Ctrl-C ends the program."""
    system, limits = _system(arguments), _limits(arguments.limit)
    search, interrupted = None, False

    def interrupt(*_: object) -> None:
        nonlocal interrupted
        interrupted = True
        if search:
            search.monitor.interrupted = True
        signal.signal(signal.SIGINT, signal.default_int_handler)

    previous = signal.signal(signal.SIGINT, interrupt)
    try:
        with _without_collection():
            search = request(
                system, not arguments.no_mixing, arguments.epsilon, arguments.max_units, limits,
                arguments.time_limit, arguments.memory_limit, arguments.method,
            )  # fmt: skip
        search.monitor.interrupted = interrupted
        yield search
    finally:
        signal.signal(signal.SIGINT, previous)


@contextmanager
def _without_collection() -> Iterator[None]:
    """Loading Numba makes many objects and little garbage."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def _limits(texts: list[str]) -> dict[str, str]:
    limits = {}
    for text in texts:
        name, _, value = text.rpartition("=")
        if not name or name in limits:
            raise InputError(f"--limit takes NAME=VALUE, once for each resource, not {quoted(text)}")
        limits[name] = value
    return limits


def _tell(kind: str, message: object) -> None:
    print(f"rap: {kind}: {visible(str(message))}", file=sys.stderr)

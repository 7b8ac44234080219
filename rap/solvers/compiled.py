"""How the inner loops are compiled by Numba.

A kernel's annotations are its signature, so it compiles once, when it is imported, and never on the clock.
"""

import sys
import zlib
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated, Any, TypeVar, get_origin, get_type_hints

from numba import b1, f8, i2, i8, njit, types, void
from numpy import ndarray

Floats = Annotated[ndarray, f8[::1]]
Floats2D = Annotated[ndarray, f8[:, ::1]]
Floats3D = Annotated[ndarray, f8[:, :, ::1]]
Ints = Annotated[ndarray, i8[::1]]
Ints2D = Annotated[ndarray, i8[:, ::1]]
Counts2D = Annotated[ndarray, i2[:, ::1]]

_Function = TypeVar("_Function", bound=Callable[..., Any])

_SCALARS = {bool: b1, int: i8, float: f8, type(None): void}
# Kernels allocate nothing. Without reference counts and unused entry points, they compile and run faster.
_compile: Any = partial(njit, error_model="numpy", no_cfunc_wrapper=True, _nrt=False)


def kernel(function: _Function) -> _Function:
    """Compile a function that Python calls. It releases the interpreter's lock while it runs."""
    *arguments, result = map(_numba_type, get_type_hints(function, include_extras=True).values())
    function.__qualname__ += f"_{_fingerprint(function):x}"  # names the cache's files
    try:
        return _compile(result(*arguments), cache=True, nogil=True)(function)
    except (RuntimeError, OSError):  # no folder can hold the cache, so every process compiles for itself
        return _compile(result(*arguments), nogil=True)(function)


def helper(function: _Function) -> _Function:
    """Compile a function that only kernels call. Its `py_func` can be called by hand."""
    return _compile(no_cpython_wrapper=True, forceinline=True)(function)


def vector_helper(function: _Function) -> _Function:
    """Likewise, for a loop over finite numbers that may be reordered so as to run on vectors."""
    return _compile(no_cpython_wrapper=True, fastmath={"nnan", "ninf", "nsz", "contract", "reassoc"})(function)


def _fingerprint(function: Callable[..., Any]) -> int:
    """A checksum of the files that a kernel draws on, since Numba's cache only notices edits to its own."""
    modules = {getattr(value, "__module__", None) for value in function.__globals__.values()}
    own = sorted(name for name in modules if isinstance(name, str) and name.startswith(f"{__package__}."))
    return zlib.crc32(b"".join(Path(sys.modules[name].__file__ or "").read_bytes() for name in own))


def _numba_type(annotation: Any) -> Any:
    if get_origin(annotation) is Annotated:
        return annotation.__metadata__[0]
    if annotation in _SCALARS:
        return _SCALARS[annotation]
    members = get_type_hints(annotation, include_extras=True).values()  # a named tuple
    return types.BaseTuple.from_types([_numba_type(member) for member in members], annotation)

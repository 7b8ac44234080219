import numpy as np
import pytest
from numba.core import caching

from rap.solvers.compiled import Floats, kernel


def test_a_kernel_compiles_where_no_folder_can_hold_its_cache(monkeypatch):
    """As in a container with a read-only install and no writable home."""

    def refuse(_):
        raise PermissionError

    def first(values: Floats) -> float:
        return values[0]

    monkeypatch.setattr(caching._CacheLocator, "ensure_cache_path", refuse)
    with pytest.raises(RuntimeError, match="no locator available"):
        caching.FunctionCache(first)
    assert kernel(first)(np.array([2.5])) == 2.5

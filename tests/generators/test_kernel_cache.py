import os
import tempfile

import pytest
from numba import config
from numba.core import caching

from generators.kernel_cache import open_cache


@pytest.fixture
def nowhere_to_write(monkeypatch, tmp_path):
    """A read-only install for a user with no home. Permissions would not stop root, so the folders refuse instead."""

    def refuse(self):
        raise PermissionError

    for locator in (caching.InTreeCacheLocator, caching.UserWideCacheLocator):
        monkeypatch.setattr(locator, "ensure_cache_path", refuse)
    monkeypatch.setattr(config, "CACHE_DIR", "")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    return tmp_path / f"rng-battery-{os.getuid()}"


def some_function():
    return 1


def test_a_read_only_install_caches_in_a_private_folder(nowhere_to_write):
    assert open_cache(some_function, print).cache_path.startswith(str(nowhere_to_write))
    assert config.CACHE_DIR == ""


def test_a_folder_that_others_may_write_to_is_not_trusted(nowhere_to_write):
    nowhere_to_write.mkdir()
    nowhere_to_write.chmod(0o777)
    assert open_cache(some_function, print).cache_path is None

import os
import tempfile
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def scratch(tmp_path_factory, monkeypatch):
    """Gives each test its own temporary and cache folder, and fails it if anything is left there."""
    folder = tmp_path_factory.mktemp("scratch é")
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    for variable in "TMPDIR", "POTTSBENCH_CACHE", "XDG_CACHE_HOME":
        monkeypatch.setenv(variable, str(folder))
    monkeypatch.setenv("POTTSBENCH_OFFLINE", "1")
    yield folder
    assert not list(folder.iterdir())


@pytest.fixture
def bsds500():
    if not os.environ.get("POTTSBENCH_DATA"):
        pytest.skip("POTTSBENCH_DATA is not set")
    return Path(os.environ["POTTSBENCH_DATA"], "BSR/BSDS500")

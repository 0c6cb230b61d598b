"""Another system's program, which SLIPFACE_TESTED_PROGRAM starts, beside the one that is built here."""

import os

import pytest
from programs import ROOT, Program


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def native():
    return Program(ROOT / "build/slipface")


@pytest.fixture
def other():
    return Program(os.environ["SLIPFACE_TESTED_PROGRAM"])

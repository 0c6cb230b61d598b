import subprocess

import numpy as np
import pytest
import slipface


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def hill():
    """Too steep, and the same in every type of float."""
    y, x = np.mgrid[:30, :44]
    rough = np.random.default_rng(1).integers(0, 4, x.shape)
    return (np.maximum(0, 40 - 3 * np.hypot(x - 20, y - 14)).round() + rough / 4).astype(np.float32)


@pytest.fixture
def program():
    """Runs it, after saving each array under its keyword. Returns what reads its files."""

    def run(arguments, **arrays):
        for name, array in arrays.items():
            np.save(name, array)
        subprocess.run(["slipface", *arguments.split(), "--quiet"], check=True)
        return lambda path, **keywords: slipface.read(path, **keywords).heights

    return run

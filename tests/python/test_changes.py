"""A refused call changes nothing, and a map keeps what its file said."""

import ctypes
import json
import pickle
import subprocess

import numpy as np
import pytest
import slipface
from slipface._library import library


def test_a_refused_update_keeps_none_of_its_changes():
    none = np.full((48, 48), np.nan)
    foot = none.copy()
    foot[20:28, 20:28] = 0.5
    sim = slipface.Simulation(np.ones((48, 48)), model="avalanche", cell_size=0.05, collider=[none, none])
    with pytest.raises(ValueError, match="3x3"):
        sim.update(collider=[foot, np.zeros((3, 3))])
    sim.advance()
    assert sim.layer().min() == 1
    sim.update(collider=[foot, None])
    sim.advance()
    assert sim.layer().min() == pytest.approx(0.5, abs=1e-3)


def test_a_window_is_that_part_of_the_layer():
    heights = np.zeros((70, 90))
    heights[30:36, 60:66] = 9
    sim = slipface.Simulation(heights, model="avalanche", frame_time=1)
    sim.advance()
    for name in ("height", "velocity", "normal"):
        part = sim.layer(name, window=(55, 28, 35, 7))
        assert np.array_equal(part, sim.layer(name)[28:35, 55:90])
        assert np.ptp(part) > 0
    for window in ((55, 28, 36, 7), (-1, 0, 5, 5), (0, 0, 0, 5), (1, 2, 3)):
        with pytest.raises(ValueError, match="window"):
            sim.layer(window=window)


def test_null_maps_and_meshes_are_refused():
    job = ctypes.c_void_p()
    assert library.slipface_create(b"run", job) == 0
    assert library.slipface_set_map(job, b"input", None) == 2
    assert library.slipface_add_mesh(job, None) == 2
    assert library.slipface_set_place(job, b"{") == 2
    library.slipface_destroy(job)


def test_a_map_keeps_its_place(hill):
    slipface.write("plain.tif", hill)
    corners = "500000 2700000 500088 2699940"
    command = f"gdal_translate -q -a_srs EPSG:32633 -a_ullr {corners} plain.tif dem.tif"
    subprocess.run(command.split(), check=True)
    dem = pickle.loads(pickle.dumps(slipface.read("dem.tif")))
    slipface.write("copy.tif", dem)
    slipface.Simulation(dem).write("run.tif")
    for name in ("copy.tif", "run.tif"):
        info = json.loads(subprocess.check_output(["gdalinfo", "-json", name]))
        assert info["geoTransform"] == [500000, 2, 0, 2700000, 0, -2]
        assert "32633" in info["coordinateSystem"]["wkt"]
    with pytest.warns(slipface.SlipfaceWarning, match="not given its place"):
        slipface.write("part.tif", slipface.Heightmap(dem.heights[:9], dem.cell_size, dem.place))


def test_16_bits_warn_of_cells_with_no_data():
    with pytest.warns(slipface.SlipfaceWarning, match="no data"):
        slipface.write("out.png", np.ma.masked_equal([[5, 6, -1], [7, 8, 9]], -1))

"""Python against the program."""

import numpy as np
import pytest
import slipface
from numpy.testing import assert_array_equal

MODELS = ["sand", "sandpile4", "sandpile8", "gradient", "avalanche", "dunes"]


def forms_of(array):
    yield from (array.astype(kind) for kind in (np.float16, np.float32, np.float64, np.longdouble, ">f4"))
    yield np.asfortranarray(array)
    yield np.repeat(array[::-1], 3, axis=1)[::-1, ::3]
    yield np.frombuffer(b"\0" + array.tobytes(), np.float32, offset=1).reshape(array.shape)
    yield array.tolist()


@pytest.mark.parametrize("model", MODELS)
def test_every_model_gives_the_programs_pixels_from_any_array(model, hill, program):
    read = program(f"run hill.npy -o out --model {model} --angle 30 --frames 3", hill=hill)
    assert not np.array_equal(read("out/height.0003.exr"), hill)
    for form in forms_of(hill):
        sim = slipface.Simulation(form, model=model, angle=30)
        sim.advance(frames=3)
        assert sim.layer("height").dtype == np.float32
        assert_array_equal(sim.layer("height"), read("out/height.0003.exr"))
        assert_array_equal(sim.layer("mask"), read("out/mask.0003.exr"))
        assert_array_equal(form, hill)


def test_every_layer_with_controls_and_reading_options(hill, program):
    layers = ["height", "sand", "delta", "flow", "pressure", "moving", "normal", "velocity", "uv"]
    heights = hill.astype(np.float64) / 3
    heights[3, 4] = -7
    mask = np.where(hill > 30, 0, 0.8)
    read = program(
        f"run in.npy -o out --frames 2 --layers {','.join(layers)} --model avalanche --mask mask.npy "
        "--flip-y --sand-depth 2 --height-scale 2.5 --nodata -7 --cell-size 0.5,0.6",
        mask=mask,
        **{"in": heights},
    )
    sim = slipface.Simulation(
        heights,
        layers=layers,
        model="avalanche",
        mask=mask,
        flip_y=True,
        sand_depth=2,
        height_scale=2.5,
        nodata=-7,
        cell_size=(0.5, 0.6),
    )
    sim.advance(2)
    for name in layers:
        path, found = f"out/{name}.0002.exr", sim.layer(name)
        assert_array_equal(
            found, read(path) if found.ndim == 2 else np.dstack([read(path, channel=c) for c in "RGB"])
        )


def test_a_colour_array_gives_the_programs_colours(hill, program):
    paint = np.stack([hill / 50, np.full(hill.shape, 0.25), 1 - hill / 50], axis=-1)
    read = program(
        "run hill.npy -o out --frames 0-2 --color paint.npy --layers color", hill=hill, paint=paint
    )
    sim = slipface.Simulation(hill, color=paint)
    np.testing.assert_allclose(sim.layer("color"), paint, atol=1e-6)
    sim.advance(2)
    assert np.abs(sim.layer("color") - paint).max() > 0.05
    for index, channel in enumerate("RGB"):
        assert_array_equal(sim.layer("color")[..., index], read("out/color.0002.exr", channel=channel))


def test_a_map_large_enough_for_several_threads(program):
    heights = np.random.default_rng(2).random((701, 803), np.float32) * 3
    read = program("run big.npy -o out --frames 1", big=heights)
    sim = slipface.Simulation(heights)
    sim.advance()
    assert_array_equal(sim.layer(), read("out/height.0001.exr"))


def test_a_tile_that_repeats_its_border_wraps_as_in_the_program(hill, program):
    tile = np.pad(hill[6:22, 10:26], (0, 1), "wrap")
    read = program("run tile.npy -o out --frames 1 --edges wrap", tile=tile)
    sim = slipface.Simulation(tile, edges="wrap")
    sim.advance()
    assert_array_equal(sim.layer(), read("out/height.0001.exr"))


def test_settle(hill, program):
    read = program("settle hill.npy -o rest.exr --angle 30", hill=hill)
    assert_array_equal(slipface.settle(hill, angle=30), read("rest.exr"))
    with pytest.raises(slipface.UnsettledError, match="max_steps"):
        slipface.settle(hill, max_steps=1)


def changes_at(frame, hill):
    y, x = np.mgrid[: hill.shape[0], : hill.shape[1]]
    blade = np.array([[30 + frame, -1, 20], [40, 2, 22 + frame], [33, 1, 28.0]])
    return {
        "heights": hill + frame * (x < 5),
        "emit": 0.5 * (np.hypot(x - 9 * frame, y - 5) < 3),
        "bedrock": hill - 4 + 0.25 * frame,
        "collider": [
            np.where(np.hypot(x - 5 - 2 * frame, y - 22) < 3, -0.5, np.nan),
            slipface.Mesh(blade, [[0, 1, 2]]),
        ],
    }


@pytest.mark.parametrize("model", ["sand", "avalanche", "dunes"])
def test_updates_are_the_frames_of_a_sequence_and_are_saved(model, hill, program):
    for frame in range(5):
        maps = changes_at(frame, hill)
        maps["foot"], blade = maps.pop("collider")
        for name, array in maps.items():
            np.save(f"{name}.{frame}.npy", array)
        with open(f"blade.{frame}.obj", "w") as file:
            np.savetxt(file, blade.vertices, "v %g %g %g", footer="f 1 2 3", comments="")
    read = program(
        f"run heights.#.npy -o out --frames 4 --model {model} --emit emit.#.npy --bedrock bedrock.#.npy "
        "--collider foot.#.npy --collider blade.#.obj"
    )

    def play(sim, frames):
        for frame in frames:
            sim.update(**changes_at(frame, hill))
            sim.advance()
            assert_array_equal(sim.layer(), read(f"out/height.{frame:04}.exr"))

    first, second = (
        slipface.Simulation(**changes_at(0, hill), animated="heights", model=model) for _ in range(2)
    )
    play(first, (1, 2))
    first.save("two.state")
    play(first, (3, 4))
    for sim in (first, second):
        sim.load("two.state")
        assert sim.frame == 2
        assert_array_equal(sim.layer(), read("out/height.0002.exr"))
        play(sim, (3, 4))
    ledger = second.ledger
    assert ledger == first.ledger
    assert ledger.added > 0
    assert ledger.quanta.start + ledger.quanta.added - ledger.quanta.removed == ledger.quanta.end
    assert ledger.end - ledger.airborne == pytest.approx(second.layer().sum(dtype=np.float64), rel=1e-4)


@pytest.mark.parametrize("model", ["sand", "avalanche"])
def test_a_thrown_ball_flies_as_it_should_and_marks_the_sand(model):
    sim = slipface.Simulation(np.zeros((40, 60)), cell_size=0.05, model=model, ball=(0.5, 1, 0.3, 0.15, 20))
    sim.set_ball(0, position=(0.4, 0.5, 1), velocity=(3, 1, 0))
    sim.save("thrown.state")
    sim.advance(6)
    assert sim.balls[0].position == pytest.approx((0.4 + 3 / 4, 0.5 + 1 / 4, 1 - 9.81 / 32), abs=0.01)
    sim.advance(12)
    assert sim.layer("contact")[:, 30:].any()
    assert not sim.layer("contact")[:, :25].any()
    sim.load("thrown.state")
    assert sim.balls == [((0.4, 0.5, 1), (3, 1, 0))]


@pytest.mark.parametrize("ending", ["exr", "tif"])
def test_files_keep_values_holes_and_cell_size(ending, hill):
    slipface.write(f"a.{ending}", np.ma.masked_greater(hill, 35), cell_size=(2, 3))
    found = slipface.read(f"a.{ending}")
    assert_array_equal(found, np.where(hill > 35, np.nan, hill))
    sim = slipface.Simulation(found)
    assert sim.cell_size == (2, 3)
    sim.advance()
    sim.write(f"b.{ending}")
    assert_array_equal(slipface.read(f"b.{ending}"), sim.layer())


def test_sixteen_bits(hill):
    slipface.write("a.png", hill, range=(0, 64))
    assert np.abs(slipface.read("a.png", height_scale=64).heights - hill).max() < 0.001
    with pytest.warns(slipface.SlipfaceWarning, match="clipped"):
        slipface.write("a.r16", hill, range=(0, 8))
    assert slipface.read("a.r16", raw_size=(44, 30), height_scale=8).heights.max() == 8

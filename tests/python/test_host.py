"""The package is a good guest: bad values, threads, signals and forks."""

import json
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import slipface
from numpy.testing import assert_array_equal

FLAT = np.zeros((30, 44))

# A shell starts its background jobs with this signal ignored.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.mark.parametrize(
    ("keyword", "value"),
    [
        *(
            ("heights", each)
            for each in (None, 3, [1, 2], np.zeros((0, 4)), np.zeros((2, 2, 2)), [[1], [2, 3]], FLAT + 1j)
        ),
        *(
            ("heights", each)
            for each in (FLAT + np.nan, FLAT.astype(str), np.broadcast_to(0.0, (10**6, 10**6)), object())
        ),
        *(("angle", each) for each in (-1, 90, np.nan, "steep", True, [], FLAT, {}, "3\00", 10**400)),
        ("sand_depth", -2),
        ("substeps", 2.5),
        ("model", "mud"),
        ("flip_y", "yes"),
        ("stop_angle", 20),
        ("cell_size", (1, 2, 3)),
        ("angle_map", np.zeros((3, 3))),
        ("mask", 0.5),
        ("bedrock", FLAT + 100),
        ("ball", (1, 2)),
        ("layers", ["heat"]),
        ("collider", slipface.Mesh([[0, 0, 0]], [[0, 1, 2]])),
        ("collider", slipface.Mesh([[np.inf, 0, 0]], [[0, 0, 0]])),
        ("collider", slipface.Mesh([0, 0], [[0.5, 0, 0]])),
        ("collider", [None]),
        ("angel", 30),
        ("output", "out"),
        ("animated", 3),
    ],
)
def test_a_bad_value_names_its_keyword(keyword, value, hill):
    with pytest.raises(ValueError, match=rf"(?<!-){keyword}"):
        slipface.Simulation(**{"heights": hill, keyword: value})


def test_a_refused_call_changes_nothing(hill):
    options = {"model": "sand", "mask": FLAT + 1, "ball": (5, 5, 9, 2, 9000)}
    sim, untouched = (slipface.Simulation(hill, **options) for _ in range(2))
    slipface.Simulation(hill).save("other.state")
    for words, call in [
        ("frames", lambda: sim.advance(-1)),
        ("frames", lambda: sim.advance(2**32 + 1)),
        ("frames", lambda: sim.advance(1.5)),
        ("heat", lambda: sim.layer("heat")),
        ("layers", lambda: sim.layer("flow")),
        ("avalanche", lambda: sim.layer("velocity")),
        ("mask", lambda: sim.update(mask=FLAT[1:])),
        ("emit", lambda: sim.update(emit=FLAT)),
        ("animated", lambda: sim.update(heights=FLAT)),
        ("angle", lambda: sim.update(angle=20)),
        ("no ball 1", lambda: sim.set_ball(1)),
        ("position", lambda: sim.set_ball(0, position=(-5, 0, 0))),
        ("velocity", lambda: sim.set_ball(0, velocity=(np.nan, 0, 0))),
        ("another scene", lambda: sim.load("other.state")),
        ("damaged", lambda: sim.load(__file__)),
        ("format", lambda: sim.write("a.doc")),
    ]:
        with pytest.raises(ValueError, match=words):
            call()
    with pytest.raises(OSError, match="other"):
        sim.save("other.state/within")
    for each in (sim, untouched):
        each.advance(2)
    assert_array_equal(sim.layer(), untouched.layer())
    sim.close()
    with pytest.raises(ValueError, match="closed"):
        sim.advance()


def test_an_input_file_is_not_overwritten(hill):
    slipface.write("in.exr", hill)
    sim = slipface.Simulation("in.exr")
    for write in (sim.write, sim.save):
        with pytest.raises(ValueError, match="input"):
            write("in.exr")


def test_two_simulations_run_at_once(hill):
    # The first cannot end by itself, so the second must run beside it.
    endless = slipface.Simulation(hill, emit=FLAT + 1e-4, edges="open", substeps=2000)

    def short():
        sim = slipface.Simulation(hill, model="avalanche")
        sim.advance(5)
        return sim.layer()

    with ThreadPoolExecutor(2) as pool:
        found = [pool.submit(short) for _ in range(2)]
        threading.Thread(
            target=lambda: [[each.exception() for each in found], os.kill(os.getpid(), signal.SIGINT)]
        ).start()
        with pytest.raises(KeyboardInterrupt):
            endless.advance(10**6)
    assert endless.steps > 0
    for each in found:
        assert_array_equal(each.result(), short())


def test_ctrl_c_stops_it_and_it_goes_on_to_the_same_pixels(hill):
    heights = np.tile(hill, (8, 8))
    cut, whole = (slipface.Simulation(heights, substeps=30000) for _ in range(2))
    threading.Timer(0.05, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        cut.advance(10**6)
    whole.advance(cut.frame + 1)
    cut.advance()
    assert cut.steps == whole.steps
    assert_array_equal(cut.layer(), whole.layer())

    threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        slipface.settle(np.add.outer(np.arange(2000.0), np.arange(2000.0)), method="steps")


def test_it_prints_nothing_keeps_the_hosts_handlers_and_refuses_a_fork():
    script = """if True:
        import ctypes, os, slipface
        def handlers():
            action = (ctypes.c_void_p * 32)()
            return [(ctypes.CDLL(None).sigaction(number, None, action), action[0]) for number in range(1, 32)]
        before = handlers()
        sim = slipface.Simulation([[0, 9]])
        sim.advance()
        assert handlers() == before
        if os.fork() == 0:
            try:
                sim.advance()
            except slipface.DeviceError:
                os._exit(7)
        assert os.waitstatus_to_exitcode(os.wait()[1]) == 7
    """
    cold = {
        **os.environ,
        "SLIPFACE_CACHE_DIR": os.path.abspath("cache"),
        "POCL_CACHE_DIR": os.path.abspath("pocl"),
    }
    done = subprocess.run(
        [sys.executable, "-W", "ignore", "-c", script], env=cold, capture_output=True, text=True, timeout=120
    )
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")


def test_a_profile_is_written_when_the_simulation_goes(hill):
    sim = slipface.Simulation(hill, profile="trace.json")
    sim.advance(2)
    del sim
    with open("trace.json") as file:
        assert {"strips", "tiles"} & {event["name"] for event in json.load(file)["traceEvents"]}

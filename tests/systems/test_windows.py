"""What differs on Windows, under Wine; see scripts/check-windows."""

import contextlib
import ctypes
import os
import pty
import random
import re
import shutil
import signal
import subprocess
import time
from pathlib import Path

import pytest
from programs import RELEASED, SAMPLES, assert_same_files, files_in

# Wine gives the low byte of STATUS_CONTROL_C_EXIT.
ENDED_BY_CTRL_C = 0x3A
LONG_JOB = ["run", "--config", RELEASED / "scene.toml", "--substeps=400", "--checkpoint-every=2", "--resume"]
# The number of the system call in which a thread waits for others, on x86-64.
FUTEX = "202"
ODD_NAME = "Dünen à côté 沙丘 🏜 & 100%"


def as_windows(path):
    return "Z:" + str(Path(path).absolute()).replace("/", "\\")


def start_and_wait_for_progress(program, *arguments):
    process = program.start(*arguments, "--progress=openjd")
    assert process.stdout.readline().startswith(b"openjd_progress"), process.stderr.read()
    return process


def press_ctrl_c(process):
    """Windows starts a thread for Ctrl-C from outside. Wine does so within its handler of SIGINT, which
    deadlocks if that has interrupted malloc, and crashes on a thread of PoCL's. So the signal goes to the
    main thread alone, while it waits."""
    is_waiting = False
    while not is_waiting:
        time.sleep(0.001)
        os.kill(process.pid, signal.SIGSTOP)
        assert os.WIFSTOPPED(os.waitpid(process.pid, os.WUNTRACED)[1]), "the job ended first"
        is_waiting = Path(f"/proc/{process.pid}/syscall").read_text().split()[0] == FUTEX
        if is_waiting:
            assert ctypes.CDLL(None).tgkill(process.pid, process.pid, signal.SIGINT) == 0
        os.kill(process.pid, signal.SIGCONT)


@pytest.fixture
def share():
    """A folder that Wine shows as \\\\farm\\shots."""
    link = Path(os.environ["WINEPREFIX"]) / "dosdevices/unc/farm/shots"
    link.parent.mkdir(parents=True, exist_ok=True)
    link.unlink(missing_ok=True)
    link.symlink_to(Path.cwd())
    yield "\\\\farm\\shots\\"
    link.unlink()


@pytest.mark.parametrize("depth", [1, 16], ids=["short", "long"])
@pytest.mark.parametrize("spelling", ["relative", "drive", "prefixed", "share", "prefixed share"])
def test_any_spelling_of_an_odd_folder_is_read_and_written(spelling, depth, share, native, other):
    folder = Path(*[ODD_NAME] * depth)
    shutil.copytree(RELEASED, folder / "scène")
    top = {
        "relative": "",
        "drive": as_windows(".") + "\\",
        "prefixed": "\\\\?\\" + as_windows(".") + "\\",
        "share": share,
        "prefixed share": "\\\\?\\UNC" + share[1:],
    }[spelling]
    name = top + str(folder).replace("/", "\\")
    options = ["--frames=2", "--checkpoint-every=1", "--tile-size=16", "--link-unchanged"]
    native.run("run", "--config", RELEASED / "scene.toml", "-o", "native", *options)
    other.run("run", "--config", name + "\\scène\\scene.toml", "-o", name + "\\输出", *options)
    assert_same_files(folder / "输出", "native")
    other.run("compare", "native", name + "\\输出")
    tiles = name + "\\输出\\height_x{x}_y{y}.0002.exr"
    assert other.run("info", tiles)["width"] == native.run("info", RELEASED / "ground.asc")["width"]


@pytest.mark.parametrize("depth", [1, 16], ids=["short", "long"])
def test_names_reach_libraries_messages_and_json_whole(depth, native, other):
    folder = Path(*[ODD_NAME] * depth)
    for ending in ("exr", "tif", "png"):
        settle = ["settle", RELEASED / "ground.asc", "-o"]
        native.run(*settle, f"native.{ending}")
        other.run(*settle, folder / f"地.{ending}")
        other.run("compare", f"native.{ending}", folder / f"地.{ending}")
    shutil.copy(SAMPLES / "walker.glb", folder)
    for name in ("地.exr", "地.png", "地.tif", "walker.glb"):
        assert other.run("info", folder / name) == native.run("info", folder / name)
    assert f"cannot read {ODD_NAME}/无.exr" in other.attempt("info", f"{ODD_NAME}\\无.exr").stderr


@pytest.mark.parametrize(
    "name", ['a"b.#.exr', "take:2.#.exr", "Aux.#.exr", "com1/a.#.exr", "out./a.#.exr", "what?"]
)
def test_a_name_that_windows_cannot_have_is_refused_before_the_work(name, other):
    done = other.attempt("run", RELEASED / "ground.asc", "-o", name, "--layers=height")
    assert (done.returncode, "on Windows" in done.stderr, "done" in done.stderr) == (4, True, False), (
        done.stderr
    )
    assert not list(Path().iterdir())


def test_an_input_is_not_overwritten_under_another_spelling(native, other):
    native.run("settle", RELEASED / "ground.asc", "-o", "land.exr")
    before = Path("land.exr").read_bytes()
    for spelling in ("LAND.EXR", as_windows("land.exr"), "nowhere\\..\\Land.exr"):
        done = other.attempt("settle", "land.exr", "-o", spelling, "--angle=10")
        assert (done.returncode, "also an input" in done.stderr) == (2, True), done.stderr
    assert Path("land.exr").read_bytes() == before


def test_unchanged_tiles_are_linked_even_over_an_earlier_run(other):
    for _ in range(2):
        other.run(
            "run", SAMPLES / "towers.png", "-o", "out", "--frames=3", "--tile-size=32", "--link-unchanged"
        )
        assert max(path.stat().st_nlink for path in Path("out").iterdir()) >= 3
    assert not list(Path("out").glob(".*"))


def test_ctrl_c_saves_a_checkpoint(native, other):
    job = [*LONG_JOB, "--checkpoint-every=1000", "--substeps=4000"]
    process = start_and_wait_for_progress(other, *job, "-o", "out")
    press_ctrl_c(process)
    said = process.communicate()[1].decode()
    assert process.returncode == ENDED_BY_CTRL_C, said
    steps = int(re.search(r"stopped after (\d+) substeps", said)[1])
    assert other.run(*job, "-o", "out")["resumed_at_step"] == steps
    native.run(*job, "-o", "whole")
    other.run("compare", "whole", "out")


def test_a_job_that_is_killed_again_and_again_loses_nothing(native, other):
    unbroken = native.run(*LONG_JOB, "-o", "whole")
    whole = files_in("whole")
    chance, kills = random.Random(1), 0
    for _ in range(8):
        process = start_and_wait_for_progress(other, *LONG_JOB, "-o", "out")
        for _ in range(chance.randint(4, 20)):
            process.stdout.readline()
        time.sleep(chance.uniform(0, 0.02))
        process.kill()
        process.communicate()
        kills += process.returncode != 0
        assert all(data == whole[name] for name, data in files_in("out").items() if name.endswith(".exr"))
    assert kills > 2
    resumed = other.run(*LONG_JOB, "-o", "out")
    assert resumed["resumed_at_step"] > 0
    assert resumed["volume"] == unbroken["volume"]
    assert_same_files("out", "whole")


def test_a_folder_is_shared_by_one_scene_and_closed_to_another(other):
    job = [*LONG_JOB, "-o", "out", "--substeps=1000"]
    first = start_and_wait_for_progress(other, *job)
    first.send_signal(signal.SIGSTOP)
    try:
        refused = other.attempt(*job, "--angle=20")
        other.run(*job, "--frames=1")
        assert other.attempt(*job, "--angle=20").returncode == 4
    finally:
        first.send_signal(signal.SIGCONT)
    assert (refused.returncode, "another job" in refused.stderr) == (4, True), refused.stderr
    assert first.wait() == 0
    assert not list(Path("out").glob(".*"))


def test_a_frame_that_another_program_holds_is_waited_for_and_then_named(other):
    job = ["run", RELEASED / "ground.asc", "-o", "out", "--frames=1", "--layers=height"]
    other.run(*job)
    before = files_in("out")
    script = "import sys; held = open('out/height.0001.exr', 'rb'); print(flush=True); sys.stdin.read()"
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([os.environ["WINDOWS_PYTHON"], "-c", script], **pipes) as viewer:
        viewer.stdout.readline()
        refused = other.attempt(*job, "--angle=10")
        assert (refused.returncode, "another program has it open" in refused.stderr) == (4, True), (
            refused.stderr
        )
        assert files_in("out") == before
        patient = other.start(*job, "--angle=10")
        while patient.poll() is None and not list(Path("out").glob(".*tmp")):
            time.sleep(0.001)
        time.sleep(0.5)
    assert patient.wait() == 0
    assert files_in("out") != before


def test_a_console_gets_a_bar_and_whole_letters(other):
    ours, theirs = pty.openpty()
    job = [*LONG_JOB, "-o", "Dünen"]
    process = other.start(*job, stdin=theirs, stdout=theirs, stderr=theirs, start_new_session=True)
    os.close(theirs)
    shown = b""
    with contextlib.suppress(OSError):
        while more := os.read(ours, 4096):
            shown += more
    assert process.wait() == 0
    assert re.search(r"\[#+", shown.decode())
    assert "% done" not in shown.decode()
    assert "Dünen" in shown.decode()


def test_the_cache_is_in_the_users_profile_or_where_it_is_put(other):
    job = ["run", RELEASED / "ground.asc", "-o", "out", "--frames=1"]
    other.run(*job)
    assert list(Path(os.environ["WINEPREFIX"]).glob("drive_c/users/*/AppData/Local/slipface/cache/*.passed"))
    other.run(*job, env={"SLIPFACE_CACHE_DIR": as_windows(ODD_NAME)})
    assert list(Path(ODD_NAME).glob("programs/*.passed"))


def test_a_build_that_takes_too_long_begins_again_on_the_slower_schedule(native, other):
    job = ["run", RELEASED / "ground.asc", "--frames=2"]
    native.run(*job, "-o", "native")
    done = other.attempt(*job, "-o", ODD_NAME, env={"SLIPFACE_BUILD_SECONDS": "0.00001"})
    assert (done.returncode, done.stderr.count("using the slower two-pass")) == (0, 1), done.stderr
    other.run("compare", "native", ODD_NAME)


def test_without_opencl_it_starts_and_says_what_to_install(other):
    missing = {"WINEDLLOVERRIDES": "opencl=d"}
    other.run("info", RELEASED / "ground.asc", env=missing)
    done = other.attempt("run", RELEASED / "ground.asc", "-o", "out", env=missing)
    assert (done.returncode, "NVIDIA, AMD or Intel" in done.stderr) == (3, True), done.stderr

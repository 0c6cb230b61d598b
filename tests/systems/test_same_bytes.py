"""Every system writes the bytes that this one does, whose own tests hold it to the reference."""

import shutil
import subprocess
from pathlib import Path

import pytest
from programs import SAMPLES, SHOTS, assert_same_files, files_in


@pytest.mark.parametrize("model", SHOTS)
def test_each_model_gives_the_same_files_and_either_resumes_the_others_checkpoint(model, native, other):
    def shoot(program, folder, frames):
        pattern = f"{folder}/{{layer}}/take.####.{'png' if model == 'sandpile8' else 'exr'}"
        options = ["--frames", frames, "--checkpoint-every=4", "--resume", "--preview-size=48"]
        return program.run(*SHOTS[model], "-o", pattern, "--preview", f"{folder}/a.gif", *options)

    whole = shoot(native, "whole", "8")
    assert whole["volume"] == shoot(other, "other", "8")["volume"]
    assert_same_files("other", "whole")
    if model == "avalanche":
        assert any(
            b"element vertex 0" not in data for name, data in files_in("whole").items() if ".ply" in name
        )

    for first, second, folder in ((native, other, "there"), (other, native, "back")):
        shoot(first, folder, "4")
        assert shoot(second, folder, "8")["resumed_at_step"] > 0
        assert_same_files(folder, "whole")


def test_a_rigged_figure_with_a_mass_leaves_the_same_prints(native, other):
    shot = ["run", SAMPLES / "beach.png", "--model=avalanche", "--collider", SAMPLES / "walker.glb"]
    shot += ["--world-size=3", "--height-scale=0.01", "--resolution=150", "--collider-origin=centre"]
    shot += ["--wetness=0.4", "--heal=3", "--collider-mass=70", "--frames=16-16"]
    native.run(*shot, "-o", "native")
    other.run(*shot, "-o", "other")
    assert_same_files("other", "native")


@pytest.mark.parametrize(
    "command",
    [
        ["settle", SAMPLES / "towers.png", "--resolution=96"],
        ["pressure", SAMPLES / "towers.png"],
        ["crumble", SAMPLES / "golem.png"],
    ],
    ids=lambda command: command[0],
)
def test_the_other_commands_give_the_same_files(command, native, other):
    name = "a.png" if command[0] == "crumble" else "a.exr"
    native.run(*command, "-o", f"native/{name}")
    other.run(*command, "-o", f"other/{name}")
    assert_same_files("other", "native")


def test_a_side_file_counts_once_though_the_system_ignores_case(native, other):
    for frame in range(5):
        shutil.copy(SAMPLES / "towers.png", f"ground.{frame}.png")
        Path(f"ground.{frame}.hdr").write_text("a note\n")
    shot = ["run", "ground.#.png", "-o", "out", "--resolution=32", "--checkpoint-every=2", "--resume"]
    native.run(*shot, "--frames=2")
    assert other.run(*shot, "--frames=4")["resumed_at_step"] > 0


@pytest.mark.parametrize("codec", ["DEFLATE", "LZW", "ZSTD", "LERC", "JPEG"])
def test_a_plain_tiff_is_read_in_each_usual_compression(codec, native, other):
    plain = ["--config", "GDAL_PAM_ENABLED", "NO", "-co", "PROFILE=BASELINE", "-co", f"COMPRESS={codec}"]
    subprocess.run(
        ["gdal_translate", "-q", "-ot", "Byte", "-scale", *plain, SAMPLES / "towers.png", "a.tif"], check=True
    )
    assert other.run("info", "a.tif") == native.run("info", "a.tif")

"""Compiles the programs that dump_kernels lists, for each vendor, and reads the assembly.

scripts/check-gpu-builds installs the compilers and runs this.
usage: gpu_figures.py PROGRAMS.json [libnvidia-nvvm.so]
"""

import ctypes
import json
import os
import re
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

CLANG = ["clang-15", "-cl-std=CL1.2", "-O3", "-w", "-S"]
MOST_LOCAL_BYTES = 32 << 10
# A multiprocessor has 65,536 registers, so with no more than this it holds two groups of 256 work-items.
MOST_REGISTERS = 128
DRIVER = "driver"


@dataclass
class Build:
    """What a compiler made of a program. The figures are the greatest among its kernels."""

    registers: int | None
    local_bytes: int
    # Bytes a work-item, of registers that did not fit, and of variables that never got any.
    spilled: int
    stack: int
    fused: int
    # Of `tiles`: the instructions within its loop over steps, and the others.
    looped: int = 0
    once: int = 0


def run(*command: str | Path) -> str:
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        sys.exit(f"{command[0]} failed:\n{done.stdout}{done.stderr}")
    return done.stdout + done.stderr


def greatest(pattern: str, text: str) -> int:
    return max((int(number) for number in re.findall(pattern, text)), default=0)


def count_tiles(assembly: str, start: str, end: str, instruction: str) -> tuple[int, int]:
    """The instructions in the longest loop of `tiles`, and those outside it."""
    body = re.search(f"^{start}$(.*?){end}", assembly, re.S | re.M)
    labels: dict[str, int] = {}
    count = looped = 0
    for line in body[1].splitlines() if body else []:
        if label := re.match(r"(\.\w+):", line):
            labels[label[1]] = count
        elif re.match(instruction, line) and not re.search(r"\bNOP\b", line):
            count += 1
            if jump := re.search(r"(?:BRA|branch).*?(\.L\w+)", line):
                looped = max(looped, count - labels.get(jump[1], count))
    return looped, count - looped


def count_fused(llvm: str, pattern: str, assembly: str) -> int:
    """Compilers divide whole numbers, and make long ones, with fused floats. There only the LLVM can tell."""
    allowed = len(
        re.findall(r"call .*@llvm\.fm(?:a|uladd)\.|\bf(?:add|sub|mul)\b.* (?:contract|fast)\b", llvm)
    )
    divides = re.search(
        r"\b[su](?:div|rem) .*(?:i64 .*|, %\S+)$|fpto[su]i .* to i64|precompiled_[su]", llvm, re.M
    )
    return allowed + (0 if divides else len(re.findall(pattern, assembly)))


def for_nvidia(source: Path) -> Build:
    ptx = source.with_suffix(".ptx")
    library = ["-Xclang", "-mlink-builtin-bitcode", "-Xclang", "/usr/lib/clc/nvptx64--nvidiacl.bc"]
    run(*CLANG, "-target", "nvptx64--nvidiacl", "-march=sm_75", *library, source, "-o", ptx)
    return assemble_ptx(ptx, "sm_75")


def for_nvidia_driver(library: str, source: Path) -> Build:
    """For an H100. The library exports this function to the rest of the driver, and does not document it."""
    text, log, assembly = source.read_bytes(), ctypes.c_char_p(), ctypes.c_char_p()
    status = ctypes.CDLL(library).NvCliCompileProgram(
        ctypes.byref(ctypes.c_char_p(text)),
        1,
        ctypes.byref(ctypes.c_size_t(len(text))),
        b"-cl-std=CL1.2 -w -cl-nv-cstd=CL1.2 -cl-nv-arch sm_90 -nv-m64",
        ctypes.byref(log),
        ctypes.byref(assembly),
    )
    if status != 0 or assembly.value is None:
        sys.exit(f"NVIDIA's compiler failed on {source}:\n{(log.value or b'').decode()}")
    ptx = source.with_suffix(".driver.ptx")
    ptx.write_bytes(assembly.value)
    return assemble_ptx(ptx, "sm_90")


def assemble_ptx(ptx: Path, architecture: str) -> Build:
    cubin = ptx.with_suffix(".cubin")
    # ptxas takes no other mode of textures, and there are none.
    ptx.write_text(ptx.read_text().replace(", texmode_independent", ""))
    report = run("ptxas", "-v", f"-arch={architecture}", ptx, "-o", cubin)
    return Build(
        greatest(r"Used (\d+) registers", report),
        greatest(r"(\d+) bytes smem", report),
        greatest(r"(\d+) bytes spill", report),
        greatest(r"(\d+) bytes stack frame", report),
        # A product that names no rounding may be fused later.
        len(re.findall(r"\b(?:(?:fma|mad)\.\S*|mul\.(?:ftz\.)?)f32", ptx.read_text())),
        *count_tiles(run("nvdisasm", cubin), "tiles:", r"(?:^//-----|\Z)", r"\s+/\*[0-9a-f]{4,}\*/\s+[@A-Z]"),
    )


def for_amd(source: Path) -> Build:
    target = ["-target", "amdgcn-amd-amdhsa", "-mcpu=gfx1030"]
    target += ["--rocm-device-lib-path=/usr/lib/x86_64-linux-gnu/amdgcn/bitcode"]
    assembly = run(*CLANG, *target, source, "-o", "-")
    return Build(
        greatest(r"\.vgpr_count: +(\d+)", assembly),
        greatest(r"\.group_segment_fixed_size: +(\d+)", assembly),
        4 * greatest(r"\.vgpr_spill_count: +(\d+)", assembly),
        greatest(r"\.private_segment_fixed_size: +(\d+)", assembly),
        count_fused(
            run(*CLANG, *target, "-emit-llvm", source, "-o", "-"),
            r"v_(?:pk_)?(?:fma|mad|mac)\w*_f32",
            assembly,
        ),
        *count_tiles(assembly, r"tiles:[^\n]*", r"^\.Lfunc_end", r"\t[a-z]+_"),
    )


def for_intel(source: Path) -> Build:
    folder = source.with_suffix(".intel")
    dump = ["env", "IGC_ShaderDumpEnable=1", f"IGC_DumpToCustomDir={folder}"]
    run(
        *dump,
        "ocloc",
        "compile",
        "-device",
        "tgllp",
        "-options",
        "-cl-std=CL1.2 -w",
        "-file",
        source,
        "-out_dir",
        folder,
    )
    # It tries several widths of vector, and takes one that spills only if the narrowest does.
    assembly = "".join(file.read_text() for file in folder.glob("*.asm"))
    narrowest = "".join(file.read_text() for file in folder.glob("*_simd8_*.asm"))
    return Build(
        None,
        greatest(
            r"TotalInlineLocalMemorySize = (\d+)", "".join(file.read_text() for file in folder.glob("*.cos"))
        ),
        greatest(r"//\.spill size (\d+)", narrowest) // 8,
        greatest(r"//\.private memory size (\d+)", narrowest) // 8,
        count_fused(next(folder.glob("*_afterUnification.ll")).read_text(), r"\bmad\b.*:f\b", assembly),
    )


Compiler = Callable[[Path], Build]


def describe(program: dict[str, Any], vendor: str, compiler: Compiler) -> tuple[str, bool]:
    """A row of the table, and whether the build passes."""
    build = compiler(Path(program["file"]))
    row = f"{program['name']:<36}{vendor:<8}{build.registers or '':>10}{build.local_bytes:>8}"
    row += f"{build.spilled:>9}{build.stack:>7}"
    is_tiles = "kept" in program
    if is_tiles and build.once:
        each = (build.looped + build.once / program["steps"]) * program["items"] / program["kept"]
        row += f"{each:>14.0f}"
    # Intel's 128 registers are too few for the largest rules; see docs/performance.md.
    has_room = vendor != "Intel"
    faults = {
        f"{build.fused} fused operations": build.fused > 0,
        "registers spill": has_room and build.spilled > 0,
        "blocks are not in registers": has_room and is_tiles and build.stack > 0,
        "too many registers": vendor == DRIVER
        and program.get("is_lean", False)
        and (build.registers or 0) > MOST_REGISTERS,
        "too much local memory": build.local_bytes > MOST_LOCAL_BYTES,
    }
    return row + "".join(f"  FAILS: {text}" for text, found in faults.items() if found), not any(
        faults.values()
    )


def main() -> int:
    programs = json.loads(Path(sys.argv[1]).read_text())
    compilers: dict[str, Compiler] = {"NVIDIA": for_nvidia, "AMD": for_amd, "Intel": for_intel}
    if len(sys.argv) > 2:
        compilers = {DRIVER: partial(for_nvidia_driver, sys.argv[2]), **compilers}
    print(
        f"{'program':<36}{'vendor':<8}{'registers':>10}{'local':>8}{'spilled':>9}{'stack':>7}{'instructions':>14}"
    )
    all_pass = True
    with ProcessPoolExecutor(os.cpu_count()) as pool:
        for job in [
            pool.submit(describe, program, *each) for each in compilers.items() for program in programs
        ]:
            row, passes = job.result()
            print(row, flush=True)
            all_pass &= passes
    return 0 if all_pass else 1


if __name__ == "__main__":
    sys.exit(main())

import re
import subprocess
from pathlib import Path

import slipface

GUIDE = Path(__file__).parents[2] / "docs" / "python.md"


def test_the_guides_examples_run():
    names = {}
    for example in re.findall(r"```python\n(.*?)```", GUIDE.read_text(encoding="utf-8"), re.S):
        exec(example, names)
    assert names["rest"].max() < names["heights"].max()
    assert names["sim"].frame > 0


def test_the_program_is_installed_and_its_options_are_keywords():
    assert (
        subprocess.check_output(["slipface", "--version"], text=True) == f"slipface {slipface.__version__}\n"
    )
    stub = Path(slipface.__file__).with_name("_keywords.pyi").read_text()
    said = subprocess.check_output(["slipface", "run", "--help", "all"], text=True)
    options = re.findall(r"^ +--([a-z-]+)", said[said.index("\nSand:") : said.index("\nFarms:")], re.M)
    assert len(options) > 40
    for keyword in (option.replace("-", "_") for option in options):
        assert f"    {keyword}\n" in slipface.Simulation.__doc__
        assert f"    {keyword}: " in stub

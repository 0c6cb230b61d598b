"""Runs the tests beside it, within Blender; see scripts/check-blender. Further arguments name some."""

import faulthandler
import sys
import unittest
from pathlib import Path

# A run that hangs is ended, and says where it stood.
faulthandler.dump_traceback_later(1200, exit=True)

HERE = Path(__file__).parent
sys.path.insert(0, str(HERE))
names = sys.argv[sys.argv.index("--") + 4 :] or sorted(each.stem for each in HERE.glob("test_*.py"))
if not unittest.main(module=None, argv=["test", *names], exit=False).result.wasSuccessful():
    sys.exit(1)

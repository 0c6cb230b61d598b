"""The extension, which holds the program; see scripts/check-extension and scripts/check-windows."""

import shutil

import bpy
from rolling_ball import ADD_ON, RollingBall


class Extension(RollingBall):
    module = "bl_ext.user_default.slipface"

    def install(self):
        bpy.ops.extensions.package_install_files(filepath=ADD_ON, repo="user_default", enable_on_install=True)

    def test_it_bakes_with_its_own_program(self):
        self.assertIsNone(shutil.which("slipface"))
        self.bake()
        self.check_track()

    def test_a_program_in_the_preferences_comes_first(self):
        bpy.context.preferences.addons[self.module].preferences.program = "nowhere"
        self.refuses("no slipface program at nowhere")

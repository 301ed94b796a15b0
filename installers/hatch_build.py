"""Compiles the kernels into the package while it is built, so that first use is quick.

TAUPAINT_PRECOMPILE=no skips this. If it fails, the package only compiles on first use.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

WANTED = os.environ.get("TAUPAINT_PRECOMPILE", "yes").lower() not in ("no", "0", "false")
FOR_THE_WINDOW = ("pyqtgraph", "pyside", "qtawesome")


class Precompile(BuildHookInterface[Any]):
    def dependencies(self) -> list[str]:
        needed = self.metadata.core.dependencies if WANTED else []
        return [name for name in needed if not name.lower().startswith(FOR_THE_WINDOW)]

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if not WANTED:
            return
        engine = Path(self.root, "engine")
        if version == "editable":
            folder = engine / "taupaint" / "compiled"
        else:
            self._temporary = tempfile.TemporaryDirectory()
            folder = Path(self._temporary.name)
            build_data["force_include"][str(folder)] = "taupaint/compiled"
        # This source goes first, so that it is imported and not an installed copy.
        places = str(engine), str(engine.with_name("app")), os.environ.get("PYTHONPATH")
        environment = {**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, places))}
        command = [sys.executable, "-B", "-m", "taupaint_app.precompiling", str(folder)]
        if subprocess.run(command, env=environment).returncode:
            self.app.display_warning("Some kernels will be compiled on first use instead.")

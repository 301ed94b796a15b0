"""The cache of compiled kernels."""

import os
import shutil
import subprocess
import sys

from taupaint import cores

LINK = """\
from taupaint.cores import kernel
{imports}
@kernel
def {name}(x):
    return {value}
"""
USE = "from taupaint.top import top; print(top(1), len(top.stats.cache_hits))"


def test_a_kernel_is_compiled_again_when_one_that_it_calls_from_another_file_changes(tmp_path):
    package = tmp_path / "taupaint"
    package.mkdir()
    (package / "__init__.py").touch()
    for module in (cores, cores.progress, sys.modules["taupaint.errors"]):
        shutil.copy(module.__file__, package)
    for name, below in (("top", "middle"), ("middle", "bottom")):
        imports = f"from taupaint.{below} import {below}"
        text = LINK.format(imports=imports, name=name, value=f"{below}(x)")
        (package / f"{name}.py").write_text(text)
    environment = {**os.environ, "PYTHONPATH": str(tmp_path), "NUMBA_CACHE_DIR": "kernels"}

    def answer_and_hits():
        said = subprocess.check_output([sys.executable, "-c", USE], cwd=tmp_path, env=environment)
        return tuple(map(int, said.split()))

    (package / "bottom.py").write_text(LINK.format(imports="", name="bottom", value="2 * x"))
    assert [answer_and_hits(), answer_and_hits()] == [(2, 0), (2, 1)]
    (package / "bottom.py").write_text(LINK.format(imports="", name="bottom", value="30 * x"))
    assert answer_and_hits() == (30, 0)

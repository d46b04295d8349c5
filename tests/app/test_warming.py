"""What gets the kernels ready ahead of a build."""

import os
import subprocess
import sys

from builders import query

from probewave._store import warming

SCRIPT = """
import sys
from probewave._store import warming
from probewave.udfs import jit, registry

@jit.lean_helper
def twice(x):
    return 2 * x

@jit.kernel
def odd(x):
    return twice(x) + 1

registry.udfs()
print("numba" in sys.modules)
warming._warmed.set()
with warming.warming(print):
    print(odd(20))
"""


def test_only_the_run_that_compiles_says_so_and_none_imports_numba_early(tmp_path):
    (tmp_path / "sums.py").write_text(SCRIPT)
    command, env = [sys.executable, tmp_path / "sums.py"], {"NUMBA_CACHE_DIR": str(tmp_path)}
    first, second = (
        subprocess.check_output(command, env=os.environ | env, text=True).splitlines() for _ in "12"
    )
    assert second == ["False", "41"]
    assert [first[0], first[1].split()[0], first[2]] == ["False", "Compiling", "41"]


def test_the_sample_reaches_the_last_of_the_studys_kernels(tmp_path):
    warming.study_a_sample(tmp_path)
    fused = "select count(mean_pct) from density_errors where estimator = 'fused'"
    counts = f"select ({fused}), (select count(*) > 0 from vehicle_errors)"
    assert query(tmp_path / "sample.duckdb", counts) == [(2, True)]

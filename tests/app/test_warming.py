"""What gets the kernels ready ahead of a build."""

import os
import subprocess
import sys

SCRIPT = """
import sys
from probewave._store import warming
from probewave.udfs import jit, registry

@jit.helper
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


TOGETHER = """
import sys
from numba.core import event
from probewave.udfs import jit

@jit.kernel
def odd(x):
    return 2 * x + 1

dispatcher = odd.dispatcher
print("ready", flush=True)
sys.stdin.readline()
with event.install_recorder("numba:compile") as compiled:
    print(odd(20), bool(compiled.buffer))
"""


def test_of_two_processes_that_need_a_kernel_one_compiles_it(tmp_path):
    (tmp_path / "sums.py").write_text(TOGETHER)
    env, pipe = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}, subprocess.PIPE
    command = [sys.executable, tmp_path / "sums.py"]
    both = [subprocess.Popen(command, stdin=pipe, stdout=pipe, env=env, text=True) for _ in "12"]
    assert [process.stdout.readline() for process in both] == ["ready\n"] * 2
    for process in both:
        print(file=process.stdin, flush=True)
    assert sorted(process.communicate()[0] for process in both) == ["41 False\n", "41 True\n"]


STUDY = """
import gc, math, pathlib
import probewave
from probewave._store import warming
from probewave.udfs import jit

def forms():
    kernels = [each for each in gc.get_objects() if type(each) is jit.Compiled and each._entry]
    return {(each.__name__, form) for each in kernels for form in each.dispatcher.signatures}

for share in warming.SHARES:
    warming.call_kernels(share)
warmed = forms()
rows = (
    f"{car},{2 * car + t / 10},{0.9 * t + 30 * math.sin((t / 10 + car) / 9)}\\n"
    for car in range(40)
    for t in range(300)
)
pathlib.Path("cars.csv").write_text("vehicle,t_s,x_m\\n" + "".join(rows))
probewave.run("cars.csv", "cars.duckdb", traffic="complete", penetrations="50%", draws=1)
print(len(warmed) > 0, forms() - warmed)
"""


def test_the_shares_hold_every_form_of_a_kernel_that_a_study_calls(tmp_path):
    said = subprocess.check_output([sys.executable, "-c", STUDY], cwd=tmp_path, text=True)
    assert said == "True set()\n"

"""Kernels, with real cache folders, child processes, deadlines and forks."""

import json
import os
import shutil
import subprocess
import sys
import textwrap
import time
from contextlib import suppress

import psutil
import pytest

from cpsat_ppp.runtime import compiling
from cpsat_ppp.runtime.budget import Budget
from cpsat_ppp.runtime.kernels import Kernel, all_kernels

HARD = ["-m", "cpsat_ppp", "solve", "classic-free", "--periods", "10", "--method", "tabu", "--json"]

TOY = {
    "__init__.py": "",
    "helper.py": "def stride():\n    return 2\n",
    "sum_kernel.py": """
        from cpsat_ppp.runtime.arrays import Ints
        from cpsat_ppp.runtime.kernels import Kernel
        from .helper import stride

        def advance(cells: Ints, count: int) -> bool:
            for _ in range(count):
                if cells[0] == 0:
                    return True
                cells[0] -= 1
                cells[1] += stride()
            return False

        KERNEL = Kernel(advance)
    """,
    "other_kernel.py": """
        from cpsat_ppp.runtime.kernels import Kernel

        def advance(state: int, count: int) -> bool:
            return state < count

        KERNEL = Kernel(advance)
    """,
    "rare_kernel.py": """
        from cpsat_ppp.runtime.kernels import Kernel

        def advance(state: int, count: int) -> bool:
            return state > count

        KERNEL = Kernel(advance, is_rare=True)
    """,
}
#: Runs the toy kernel until it is compiled or has failed, then has it add up 21 strides.
RUN_TOY = """
    import json, math
    from cpsat_ppp.runtime.arrays import vector
    from cpsat_ppp.runtime.budget import Budget
    from toy.sum_kernel import KERNEL

    budget = Budget(math.inf)
    settled = budget.part(until=lambda: KERNEL.compiled or bool(budget.notes and KERNEL.failure))
    KERNEL.run(vector([-1, 0]), settled, "adding", large=True)
    cells = vector([21, 0])
    KERNEL.run(cells, budget, "adding", large=True)
    print(json.dumps([cells[1], KERNEL.compiled, budget.notes]))
"""
#: Runs out of time at once. It is this run that has to leave the cache full.
RUN_TOY_BRIEFLY = """
    from cpsat_ppp.runtime.arrays import vector
    from cpsat_ppp.runtime.budget import Budget
    from toy.sum_kernel import KERNEL

    budget = Budget(0.01)
    KERNEL.run(vector([-1, 0]), budget, "adding")
    print(budget.notes)
"""


class Sandbox:
    """A folder with the toy package and a cache, and the processes that use them."""

    def __init__(self, folder):
        self.folder, self.cache = folder, folder / "cache"
        (folder / "toy").mkdir()
        for name, source in TOY.items():
            (folder / "toy" / name).write_text(textwrap.dedent(source))

    def start(self, *arguments, **variables):
        path = os.pathsep.join([str(self.folder), os.environ.get("PYTHONPATH", "")])
        variables = {"NUMBA_CACHE_DIR": str(self.cache), "PYTHONPATH": path} | variables
        return subprocess.Popen(
            [sys.executable, "-B", *arguments],
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            cwd=self.folder,
            env={**os.environ, **variables},
        )

    def python(self, *arguments, **variables):
        return self.start(*arguments, **variables).communicate(timeout=200)

    def run_toy(self, first="", **variables):
        """The sum, whether the kernel was compiled, and the notes. Nothing else may be said."""
        output, errors = self.python("-c", first + textwrap.dedent(RUN_TOY), **variables)
        assert errors == ""
        return json.loads(output)

    def compilers(self):
        processes = psutil.process_iter(["cmdline"])
        return [p for p in processes if str(self.cache / "ppp-cp") in (p.info["cmdline"] or [])]

    def cached_kernels(self):
        return sorted(path.name.partition("-")[0] for path in self.cache.rglob("*.json"))

    def stop_compilers(self):
        for process in self.compilers():
            with suppress(psutil.NoSuchProcess):
                process.kill()


def wait_until(condition):
    deadline = time.monotonic() + 400
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)


@pytest.fixture
def box(tmp_path):
    sandbox = Sandbox(tmp_path)
    yield sandbox
    sandbox.stop_compilers()


@pytest.fixture(scope="module")
def filled_once(tmp_path_factory):
    sandbox = Sandbox(tmp_path_factory.mktemp("warm"))
    output, errors = sandbox.python("-c", textwrap.dedent(RUN_TOY_BRIEFLY))
    assert "being compiled" in output and errors == ""
    wait_until(lambda: not sandbox.compilers())
    shutil.copytree(sandbox.cache, sandbox.folder / "pristine")
    return sandbox


@pytest.fixture
def warm(filled_once):
    """A sandbox whose cache is full."""
    yield filled_once
    filled_once.stop_compilers()
    shutil.rmtree(filled_once.cache)
    shutil.copytree(filled_once.folder / "pristine", filled_once.cache)


def test_one_short_run_says_why_it_is_slow_and_leaves_a_compiler_at_work(box):
    output, errors = box.python(*HARD, "--time-limit", "1")
    assert not any(stage.get("compiled") for stage in json.loads(output)["stages"])
    assert errors.count("kernel was being compiled") == 1
    assert box.compilers()  # The run has ended, and its pipes have closed, before the compiler.


@pytest.mark.usefixtures("compiled")
def test_a_later_run_is_compiled_and_has_no_note(tmp_path):
    fleet = tmp_path / "large.txt"
    fleet.write_text("12 2\n8 2\n6 3\n" * 300)
    command = [sys.executable, "-m", "cpsat_ppp", "solve", fleet.name, "--periods", "10", "--json"]
    done = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path)
    assert any(stage.get("compiled") for stage in json.loads(done.stdout)["stages"])
    assert "compiled" not in done.stderr


def test_the_compiler_goes_on_to_the_other_kernels_but_not_the_rare_ones(warm):
    assert warm.cached_kernels() == ["other_kernel", "sum_kernel"]
    assert warm.run_toy() == [42, True, []]


def test_the_published_heuristics_are_the_rare_kernels():
    def names(**which):
        return {kernel.advance.__module__.rpartition(".")[2] for kernel in all_kernels(**which)}

    usual = names(with_rare=False)
    assert usual >= {"tabu_kernel", "annealing_kernel"}
    assert names() - usual == {"matrix_kernel", "metropolis_kernel", "tabu_classic_kernel"}


@pytest.mark.slow
def test_one_short_run_leaves_the_next_one_compiled(box):
    box.python(*HARD, "--time-limit", "1")
    wait_until(lambda: "tabu_kernel" in box.cached_kernels())
    box.stop_compilers()
    output, errors = box.python(*HARD, "--time-limit", "30")
    assert any(stage.get("compiled") for stage in json.loads(output)["stages"])
    assert "compiled" not in errors


def test_serve_starts_the_compiler(box):
    homes = dict.fromkeys(["XDG_DATA_HOME", "XDG_STATE_HOME", "LOCALAPPDATA"], str(box.folder))
    process = box.start("-m", "cpsat_ppp", "serve", "--no-browser", **homes)
    try:
        wait_until(lambda: box.compilers() or process.poll() is not None)
        assert process.poll() is None
    finally:
        process.kill()
        process.communicate()


@pytest.mark.slow
@pytest.mark.parametrize("variables", [{}, {"NUMBA_DISABLE_JIT": "1"}], ids=["cold", "no JIT"])
def test_interpreted_annealing_stops_long_before_the_limit_and_says_so(box, variables):
    (box.folder / "people.txt").write_text("\n".join(f"Guest {c}" for c in "ABCDEFGHIJKLMNOPQRST"))
    rules = ["--group-size", "5", "--periods", "6", "--max-meetings", "3", "--workers", "1"]
    command = ["-m", "cpsat_ppp", "solve", "people.txt", *rules, "--json"]
    output, errors = box.python(*command, **variables)
    assert json.loads(output)["schedule"] and errors.count("the clock cut short") == 1


@pytest.mark.usefixtures("compiled")
@pytest.mark.parametrize("method", ["metropolis", "tabu-classic"])
def test_progress_says_what_is_done_once_the_kernel_is_loaded(method):
    script = f"""
        import threading
        import cpsat_ppp as ppp
        from cpsat_ppp.formulations.{method.replace("-", "_")}_kernel import KERNEL

        stop, seen = threading.Event(), []

        def follow(progress):
            if KERNEL.compiled:
                seen.append(progress.activity)
            if len(seen) == 3:
                stop.set()

        endless = {{"method": "{method}", "iterations": 10**12, "time_limit": 200}}
        ppp.solve(ppp.read("pp6", 12), progress=follow, stop=stop, **endless)
        print(seen[2])
    """
    done = subprocess.run([sys.executable, "-c", textwrap.dedent(script)], capture_output=True)
    assert done.stdout.decode().strip() == f"{method} with 13 hosts", done.stderr


def test_the_cache_adds_little_to_the_length_of_a_path(warm):
    """Windows allows 260 characters, and a usual folder of packages has under 140."""
    longest_kernel = max(len(kernel.advance.__module__) for kernel in all_kernels())
    longest_file = max(len(path.name) for path in warm.cache.rglob("sum_kernel*"))
    # numba writes to a name that has 21 more characters, and then renames the file.
    added = longest_kernel + len("/__pycache__/") + longest_file + 21
    assert added <= 120
    script = """
        from cpsat_ppp.runtime.compiling import Cache
        from cpsat_ppp.runtime.numba_calls import cache_folder
        from toy.sum_kernel import advance
        print(cache_folder(advance), Cache.of(advance).root, sep="\\n")
    """
    code, receipts = warm.python("-c", textwrap.dedent(script), NUMBA_CACHE_DIR="")[0].splitlines()
    assert code == str(warm.folder / "toy" / "__pycache__") and receipts.endswith("__pycache__")


def test_numbas_configuration_file_may_disable_the_compiler(warm, box):
    pytest.importorskip("yaml")
    for sandbox in (warm, box):
        file = sandbox.folder / ".numba_config.yaml"
        file.write_text("disable_jit: 1\n")
        try:
            total, is_compiled, (note,) = sandbox.run_toy()
        finally:
            file.unlink()
        assert (total, is_compiled) == (42, False) and "disable_jit" in note


@pytest.mark.slow
def test_a_kernel_compiles_on_a_file_system_without_locks(box):
    (box.folder / "filelock.py").write_text(
        "class FileLock:\n"
        "    def __init__(self, path, timeout): pass\n"
        "    def __enter__(self): raise NotImplementedError('no flock')\n"
        "    def __exit__(self, *error): pass\n"
    )
    assert box.run_toy()[:2] == [42, True]


def test_loading_leaves_the_callers_warnings_and_numbas_configuration_alone(warm):
    script = """
        import sys, warnings, numba
        from toy.sum_kernel import KERNEL

        class Caller:
            'Acts as the thread of the caller might, in the middle of the loading.'

            def find_spec(self, name, *rest):
                if name.endswith("numba_calls"):
                    warnings.warn("heard")
                    warnings.filterwarnings("error", "added meanwhile")

        sys.meta_path.insert(0, Caller())
        folder = numba.config.CACHE_DIR
        KERNEL.load()
        is_kept = "added meanwhile" in str(warnings.filters)
        print(KERNEL.compiled, is_kept, numba.config.CACHE_DIR == folder)
    """
    output, errors = warm.python("-c", textwrap.dedent(script))
    assert output == "True True True\n" and "heard" in errors


def test_no_compiler_starts_while_another_process_compiles(box):
    script = """
        from cpsat_ppp.runtime.arrays import vector
        from cpsat_ppp.runtime.budget import Budget
        from cpsat_ppp.runtime.compiling import Cache
        from toy.sum_kernel import KERNEL
        import psutil

        with Cache.of(KERNEL.advance).lock(wait=0):
            budget = Budget(0.01)
            KERNEL.run(vector([-1, 0]), budget, "adding")
            print(psutil.Process().children(), "being compiled" in budget.notes[0])
    """
    assert box.python("-c", textwrap.dedent(script)) == ("[] True\n", "")


def test_advice_is_not_worth_compiling_for(box):
    names = box.folder / "names.txt"
    names.write_text("\n".join(f"Guest {letter}" for letter in "ABCDEFGHIJKL"))
    output, _ = box.python("-m", "cpsat_ppp", "solve", names, "--group-size", "4", "--periods", "5")
    assert "--max-meetings 2" in output and not box.compilers() and not box.cached_kernels()


def test_a_benchmark_says_that_it_waits_for_the_compilers(box):
    process = box.start("-m", "cpsat_ppp", "bench", "ian01", "-o", box.folder / "runs.jsonl")
    try:
        assert any("compiling the kernels" in line for line in process.stderr)
    finally:
        process.kill()
        process.communicate()


def test_cheap_steps_never_lead_to_a_long_slice(monkeypatch):
    """The steps that follow may be dear, and the budget is polled only between slices."""
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")

    def advance(counts, count):
        counts.append(count)
        return len(counts) == 100

    counts = []
    Kernel(advance).run(counts, Budget(float("inf")), "counting")
    assert counts[0] == 1 and 1 < max(counts) <= 256


@pytest.mark.slow
def test_a_damaged_cache_is_repaired(warm):
    (code,) = warm.cache.rglob("sum_kernel.*.nbc")
    damaged = bytearray(code.read_bytes())
    damaged[200:1200] = b"\xcc" * 1000
    code.write_bytes(damaged)
    total, is_compiled, notes = warm.run_toy()
    assert (total, is_compiled, len(notes)) == (42, True, 1) and code.read_bytes() != damaged


@pytest.mark.slow
def test_a_cache_for_another_processor_is_added_to_in_the_background(warm):
    total, is_compiled, (note,) = warm.run_toy(NUMBA_CPU_NAME="generic")
    assert (total, is_compiled) == (42, True) and "being compiled" in note


@pytest.mark.slow
def test_an_edited_helper_never_runs_stale(warm):
    helper = warm.folder / "toy" / "helper.py"
    helper.write_text(TOY["helper.py"].replace("2", "3"))
    try:
        assert warm.run_toy()[:2] == [63, True]
    finally:
        helper.write_text(TOY["helper.py"])


@pytest.mark.slow
def test_a_kernel_compiles_where_no_cache_can_be_written(box):
    box.cache.write_text("a file, where a folder should be")
    total, is_compiled, (note,) = box.run_toy()
    assert (total, is_compiled) == (42, True) and "no cache can be written" in note


@pytest.mark.parametrize("platform", ["linux", "win32"])
def test_a_read_only_package_has_the_users_cache_except_on_windows(platform, tmp_path, monkeypatch):
    advance = all_kernels()[0].advance
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "user"))
    (tmp_path / "__pycache__").write_text("a file, where a folder should be")
    shutil.copy(compiling._HERE / "numba_calls.py", tmp_path)
    monkeypatch.setattr(compiling, "_HERE", tmp_path)
    monkeypatch.setattr(sys, "platform", platform)
    cache = compiling.Cache.of(advance)
    assert cache is None if platform == "win32" else cache.root == tmp_path / "user" / "ppp-cp"


def test_a_kernel_that_cannot_be_compiled_is_interpreted_with_a_note(box):
    (box.folder / "toy" / "helper.py").write_text("def stride():\n    return eval('2')\n")
    total, is_compiled, (note,) = box.run_toy()
    assert (total, is_compiled) == (42, False) and "could not be compiled" in note


def test_a_numba_that_does_not_know_an_option_costs_one_note(box):
    unknown = "from cpsat_ppp.runtime import numba_calls; numba_calls._OPTIONS['_gone'] = False"
    (box.folder / "sitecustomize.py").write_text(unknown)
    total, is_compiled, (note,) = box.run_toy()
    assert (total, is_compiled) == (42, False) and "could not be compiled" in note
    assert "_gone" in note


def test_a_broken_llvmlite_costs_one_note(warm):
    broken = "import sys; sys.modules['llvmlite'] = None"
    total, is_compiled, (note,) = warm.run_toy(broken)
    assert (total, is_compiled) == (42, False) and "llvmlite" in note


def test_executable_memory_may_be_denied(warm, box):
    deny = "import ctypes; assert ctypes.CDLL(None).prctl(65, 1, 0, 0, 0) == 0"  # PR_SET_MDWE
    if sys.platform != "linux" or box.python("-c", deny)[1]:
        pytest.skip("this system cannot deny executable memory")
    for sandbox in (warm, box):
        total, is_compiled, (note,) = sandbox.run_toy(deny)
        assert (total, is_compiled) == (42, False) and "executable memory" in note


def test_arrays_of_another_type_are_refused(warm):
    script = """
        from cpsat_ppp.runtime.arrays import vector
        from toy.sum_kernel import KERNEL
        KERNEL.load()
        KERNEL(vector([1, 0], "b"), 5)
    """
    assert "TypeError" in warm.python("-c", textwrap.dedent(script))[1]


@pytest.mark.skipif(not hasattr(os, "fork"), reason="forks")
def test_compiling_leaves_the_callers_forks_and_warnings_alone(box):
    script = """
        import os, signal, warnings
        from toy.sum_kernel import KERNEL

        KERNEL.compile_in_background()
        if (child := os.fork()) == 0:
            signal.alarm(90)
            KERNEL.load()
            os._exit(not KERNEL.compiled)
        import numba  # It and numpy add filters for warnings of their own.
        filters = list(warnings.filters)
        KERNEL.load()
        print("child", os.waitpid(child, 0)[1], "filters", warnings.filters == filters)
    """
    output, errors = box.python("-c", textwrap.dedent(script))
    assert output == "child 0 filters True\n", errors

"""Real signals, pipes and terminals, against the command in a process of its own."""

import errno
import io
import json
import os
import signal
import subprocess
import sys
import sysconfig
import time
from contextlib import contextmanager
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlsplit

import pytest

import cpsat_ppp as ppp

from support import open_fleet

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and terminals")

MODULE = [sys.executable, "-m", "cpsat_ppp"]
SCRIPT = [Path(sysconfig.get_path("scripts"), "ppp-cp")]
HARD = ["solve", "-o", "plan.json"]
EASY = ["solve", "pp1", "--method", "tabu", "-v", "-o", "plan.json", "-o", "plan.sol"]


@contextmanager
def started(command, folder, ignoring=(), **options):
    def set_signals():
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            signal.signal(number, signal.SIG_IGN if number in ignoring else signal.SIG_DFL)

    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
    process = subprocess.Popen(command, cwd=folder, text=True, preexec_fn=set_signals, **options)
    with process:
        try:
            yield process
        finally:
            process.kill()


def wait_for_a_schedule(lines):
    next(line for line in lines if "hosts: 13 to 1" in line)


def saved(folder):
    return ppp.read_result(folder / "plan.json")


@pytest.mark.usefixtures("compiled")
@pytest.mark.parametrize(("name", "method"), [("SIGINT", "cp"), ("SIGTERM", "hybrid")])
def test_a_signal_however_often_sent_keeps_the_best_schedule(name, method, tmp_path):
    fleet = open_fleet(tmp_path)
    command = [*MODULE, *HARD, fleet, "--method", method, "-v", "--json"]
    if method == "cp":  # On its own, it takes long to find a first schedule.
        ppp.write(ppp.solve(ppp.read(fleet), hosts=16, method="tabu"), tmp_path / "start.sol")
        command += ["--warm-start", "start.sol"]
    with started(command, tmp_path) as process:
        next(line for line in process.stderr if "hosts: 13 to" in line and "?" not in line)
        if method == "cp":
            next(line for line in process.stderr if "CP-SAT" in line)
        while not (tmp_path / "plan.json").exists() and process.poll() is None:
            process.send_signal(getattr(signal, name))
            time.sleep(0.001)
        out, err = process.communicate()
    result = json.loads(out)
    assert process.returncode == 130 and "Traceback" not in err
    assert (result["status"], result["interrupted"]) == ("feasible", True)
    assert saved(tmp_path).schedule == result["schedule"]


@pytest.mark.usefixtures("compiled")
def test_a_closed_terminal_keeps_the_best_schedule(tmp_path):
    ours, theirs = os.openpty()
    terminal = {"stdout": theirs, "stderr": theirs, "env": {**os.environ, "TERM": "xterm"}}
    with started(
        [*MODULE, *HARD, open_fleet(tmp_path)], tmp_path, ignoring=[signal.SIGINT], **terminal
    ) as process:
        os.close(theirs)
        with open(ours, errors="replace") as screen:
            wait_for_a_schedule(screen)
        process.send_signal(signal.SIGHUP)
        assert process.wait() == 130
    assert saved(tmp_path).status == "feasible"


def test_nohup_is_respected_and_sigterm_ends_a_stepping_session(tmp_path):
    options = {"ignoring": [signal.SIGHUP], "stdin": subprocess.PIPE}
    with started([*MODULE, "step", "ppp-m1"], tmp_path, **options) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGHUP)
        print("help", file=process.stdin, flush=True)
        assert "> help\n" in process.stdout
        process.send_signal(signal.SIGTERM)
        assert (process.wait(), process.stderr.read()) == (130, "")


@pytest.mark.parametrize("program", [MODULE, SCRIPT], ids=["module", "script"])
@pytest.mark.parametrize("importing", ["cpsat_ppp.files", "typer", "ortools"])
@pytest.mark.slow
def test_ctrl_c_during_imports_prints_no_traceback(program, importing, tmp_path):
    (tmp_path / "sitecustomize.py").write_text(
        "import signal, sys\n"
        "def press_ctrl_c(event, arguments):\n"
        f"    if event == 'import' and arguments[0] == {importing!r}:\n"
        "        signal.raise_signal(signal.SIGINT)\n"
        "sys.addaudithook(press_ctrl_c)\n"
    )
    environment = {**os.environ, "PYTHONPATH": str(tmp_path)}
    with started([*program, "solve", "pp1", "-q"], tmp_path, env=environment) as process:
        assert (process.communicate()[1], process.returncode) == ("", 130)


def test_the_library_leaves_handlers_and_hooks_as_it_found_them():
    script = (
        "import signal, sys\n"
        "state = lambda: (*map(signal.getsignal, (1, 2, 15)), sys.excepthook, sys.unraisablehook)\n"
        "before = state()\n"
        "import cpsat_ppp as ppp\n"
        "assert state() == before\n"
        "ppp.solve(ppp.read('pp1'), method='tabu')\n"
        "assert state() == before\n"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


def test_a_closed_pipe_costs_no_file(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    with started([*MODULE, *EASY], tmp_path, stdout=writer, stderr=writer) as process:
        os.close(writer)
        assert process.wait() == 0
    assert saved(tmp_path).status == "feasible" and (tmp_path / "plan.sol").exists()


def test_closed_streams_cost_no_file(tmp_path):
    with started(["sh", "-c", '"$@" <&- >&- 2>&-', "sh", *MODULE, *EASY], tmp_path) as process:
        assert process.wait() == 0
    assert saved(tmp_path).status == "feasible"


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
@pytest.mark.parametrize("arguments", [["solve", "pp1", "--method", "tabu", "-q"], ["--help"]])
def test_a_full_disk_gets_one_line(arguments, tmp_path):
    with open("/dev/full", "w") as full, started([*MODULE, *arguments], tmp_path, stdout=full) as p:
        said = p.communicate()[1]
    assert said == "error: standard output cannot be written: No space left on device\n"
    assert p.returncode == 2


def test_windows_word_for_a_closed_pipe_is_no_fault(tmp_path):
    from cpsat_ppp.cli.terminal import SafeStream

    class Pipe(io.TextIOWrapper):
        def write(self, text):
            raise OSError(errno.EINVAL, "Invalid argument")

    with Pipe((tmp_path / "pipe").open("wb")) as pipe:
        stream = SafeStream(pipe)
        print("a schedule", file=stream, flush=True)
    assert stream.fault is None


@pytest.mark.parametrize("name", ["SIGHUP", "SIGTERM", "SIGINT"])
def test_a_signal_ends_the_server_quietly(name, tmp_path):
    environment = {**os.environ, "XDG_STATE_HOME": str(tmp_path)}
    with started([*MODULE, "serve", "--no-browser"], tmp_path, env=environment) as process:
        url = urlsplit(process.stdout.readline().strip())
        connection = HTTPConnection(url.netloc, timeout=60)
        connection.request("GET", f"/?{url.query}")
        assert connection.getresponse().read()
        # The signal comes while the server waits for the rest of this request.
        connection.request("POST", f"/do/undo?{url.query}", "{", {"Content-Length": "2"})
        process.send_signal(getattr(signal, name))
        connection.close()
        errors = process.communicate(timeout=60)[1]
    assert process.returncode == 130
    assert errors.startswith("Your work is saved") and len(errors.splitlines()) == 1

"""`ppp-cp serve`."""

import sys
import threading
from typing import Annotated

from typer import Argument, Exit

from cpsat_ppp.model.limits import require_whole
from cpsat_ppp.runtime.signals import listening

from .options import flag
from .terminal import INTERRUPTED, warn

_HIGHEST_PORT = 65535


def serve(
    file: Annotated[
        str | None, Argument(help="A list, a fleet, a bundled name or a saved plan to start with.")
    ] = None,
    *,
    port: Annotated[int, flag(None, "--port", "N", "The port; 0 takes a free one.")] = 0,
    no_browser: Annotated[
        bool, flag(None, "--no-browser", None, "Only print the address.")
    ] = False,
) -> None:
    """Plan in the browser.

    Drop a list, solve, move people about, and download. Only this computer can reach it. Work is
    saved as it goes. Ctrl-C ends it.
    """
    import webbrowser
    from concurrent.futures import ThreadPoolExecutor

    from cpsat_ppp.files.bundled import catalogue
    from cpsat_ppp.files.text.source import opened
    from cpsat_ppp.runtime.cp_sat import load_cp_sat
    from cpsat_ppp.runtime.kernels import start_compiling
    from cpsat_ppp.web.planner import Planner
    from cpsat_ppp.web.server import Server
    from cpsat_ppp.web.store import Store, default_home

    require_whole("--port", port, 0, _HIGHEST_PORT)
    planner = Planner(Store(default_home()))
    server = Server(planner, port)
    if file in catalogue():
        planner.open(file, None)
    elif file is not None:
        with opened(file) as source:
            part = source.take_part()
        planner.open(source.label, source.data, part)

    print(server.url)
    sys.stdout.flush()
    warn(f"Your work is saved in {planner.store.home}. Press Ctrl-C to end.")
    if not no_browser:
        threading.Thread(target=webbrowser.open, args=[server.url], daemon=True).start()
    signalled = threading.Event()
    # CP-SAT is ready by the time that Solve is pressed. Its import fails if Python exits meanwhile,
    # so an early Ctrl-C waits for it.
    with listening(server.stop), listening(signalled.set), ThreadPoolExecutor() as loader:
        loader.submit(start_compiling)
        loader.submit(load_cp_sat)
        server.run()
    if signalled.is_set():
        raise Exit(INTERRUPTED)

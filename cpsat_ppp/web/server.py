"""The routes, and the guard that lets only the owner in."""

import json
import mimetypes
import secrets
import socket
from collections.abc import Awaitable, Callable
from pathlib import Path

import uvicorn
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.middleware import Middleware
from starlette.middleware.base import BaseHTTPMiddleware
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, JSONResponse, PlainTextResponse, Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles

from cpsat_ppp.model.errors import InputError
from cpsat_ppp.model.limits import MAX_FILE_BYTES

from . import notices, searches, view, wording
from .planner import ACTIONS, Planner

LOOPBACK = "127.0.0.1"
#: Room for the largest file, in base 64.
_MOST_BODY_BYTES = MAX_FILE_BYTES * 3 // 2
#: Starlette asks `mimetypes`, which on Windows takes whatever other programs put in the registry.
_STATIC_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
        "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


class Server:
    """Listens on the loopback address from the moment that it is made. Port 0 takes a free one."""

    def __init__(self, planner: Planner, port: int) -> None:
        self._planner = planner
        self._token = secrets.token_urlsafe(24)
        try:
            self._socket = socket.create_server((LOOPBACK, port))
        except OSError as error:
            advice = "--port 0 takes a free one"
            raise InputError(f"port {port} cannot be used: {error.strerror}; {advice}") from None
        port = self._socket.getsockname()[1]
        self.url = f"http://{LOOPBACK}:{port}/?token={self._token}"
        suffix = "" if port == 80 else f":{port}"
        self._own_hosts = {f"{LOOPBACK}{suffix}", f"localhost{suffix}"}
        for extension, media_type in _STATIC_TYPES.items():
            mimetypes.add_type(media_type, extension)
        app = Starlette(
            routes=[
                Route("/", self._page),
                Route("/state", self._state),
                Route("/places", self._places),
                Route("/do/{action}", self._act, methods=["POST"]),
                Route("/download/{name}", self._download),
                Mount("/static", StaticFiles(directory=Path(__file__).with_name("static"))),
            ],
            middleware=[Middleware(BaseHTTPMiddleware, dispatch=self._guard)],
            exception_handlers={InputError: self._refuse, ClientDisconnect: self._hang_up},
        )
        settings = uvicorn.Config(
            app,
            log_level="error",
            access_log=False,
            lifespan="off",
            ws="none",
            timeout_graceful_shutdown=1,
        )
        self._uvicorn = uvicorn.Server(settings)

    def run(self) -> None:
        """Serve until a signal or `stop`. A search that is running then saves its best plan."""
        try:
            self._uvicorn.run([self._socket])
        finally:
            self._planner.close()

    def stop(self) -> None:
        self._uvicorn.should_exit = True

    async def _guard(
        self, request: Request, call_next: Callable[[Request], Awaitable[Response]]
    ) -> Response:
        host, origin = request.headers.get("host"), request.headers.get("origin")
        token = request.query_params.get("token", "").encode(errors="replace")
        has_token = secrets.compare_digest(token, self._token.encode())
        response: Response
        if host not in self._own_hosts or origin not in (None, f"http://{host}"):
            response = PlainTextResponse("This planner only answers its own page.", 403)
        elif not has_token and not request.scope["path"].startswith("/static/"):
            advice = "Open the whole address that `ppp-cp serve` printed, with its token."
            response = PlainTextResponse(advice, 403)
        else:
            response = await call_next(request)
        response.headers.update(_HEADERS)
        return response

    def _refuse(self, _: Request, error: Exception) -> Response:
        message = self._planner.store.without_paths(str(error))
        return PlainTextResponse(wording.plain(message).encode(errors="replace"), 400)

    def _hang_up(self, _: Request, __: Exception) -> Response:
        """The page was closed or reloaded during an upload, so nobody reads this."""
        return Response(status_code=400)

    def _page(self, _: Request) -> Response:
        with self._planner.lock:
            return HTMLResponse(view.page(self._planner, self._token, "page.html"))

    def _state(self, request: Request) -> Response:
        """The search's progress, and the page if it has changed since the `version` given."""
        planner = self._planner
        with planner.lock:
            job = planner.job
            is_new = request.query_params.get("version") != str(planner.version)
            return JSONResponse(
                {
                    "version": planner.version,
                    "progress": job and notices.of_progress(job.progress, job.counted),
                    "html": view.page(planner, self._token) if is_new else None,
                }
            )

    def _places(self, request: Request) -> Response:
        """Where a crew that has been picked up may go, and with whom it may swap."""
        crew, period = request.query_params.get("crew"), request.query_params.get("period", "")
        with self._planner.lock:
            stepper = self._planner.board.stepper
        if not stepper:
            raise InputError(wording.sentence(searches.NEEDS_REPAIR))
        places = {
            host: [wording.plain(reason, stepper.problem) for reason in reasons]
            for host, reasons in stepper.places(f"#{crew}", period).items()
        }
        return JSONResponse({"places": places, "swaps": stepper.swaps(f"#{crew}", period)})

    async def _act(self, request: Request) -> Response:
        name, body = request.path_params["action"], bytearray()
        if name not in ACTIONS:
            return PlainTextResponse("There is no such action.", 404)
        async for chunk in request.stream():
            body += chunk
            if len(body) > _MOST_BODY_BYTES:
                limit = f"{MAX_FILE_BYTES // 2**20} MB"
                return PlainTextResponse(f"That is past the limit of {limit} for a file.", 413)
        try:
            arguments = json.loads(body)
            json.dumps(arguments, ensure_ascii=False).encode()  # Half a character is no text.
        except (ValueError, RecursionError):
            raise InputError("the request is not JSON") from None
        await run_in_threadpool(self._planner.act, name, arguments)
        return await run_in_threadpool(self._state, request)

    def _download(self, request: Request) -> Response:
        name = request.path_params["name"]
        content = self._planner.download(name)
        disposition = {"Content-Disposition": f'attachment; filename="{name}"'}
        return Response(content, media_type="application/octet-stream", headers=disposition)

"""Serves the workbench on the loopback, behind its access control."""

import contextlib
import secrets
import signal
import socket
import sys
import tempfile
import threading
import webbrowser
from collections.abc import Callable
from pathlib import Path

import uvicorn
from fastapi import FastAPI
from nicegui import app, ui

from fluidry.flowsheets.cases.case import Case
from fluidry.inputs.errors import InputError
from fluidry.inputs.messages import Message, Option
from fluidry.ui.server.access import LOOPBACK, AccessControl
from fluidry.ui.server.page import Page
from fluidry.ui.state.files import Folder
from fluidry.ui.state.saves import Saves, data_folder
from fluidry.ui.state.work import Work

_SWITCH_INTERVAL = 0.001  # s that a solving thread may keep a message to the page waiting
_RECONNECT = 10.0  # s; building a large model holds up the server's heartbeat


def _listener(port: int) -> socket.socket:
    try:
        return socket.create_server((LOOPBACK, port))
    except OSError as error:
        raise InputError(
            Message(
                "cannot listen on port {}: {}. Choose another with {}", port, error.strerror, Option("port")
            )
        ) from None


def serve(
    case: Case | None, port: int, browse: bool, announce: Callable[[str], None], warn: Callable[[str], None]
) -> None:
    """Until Ctrl-C. With no case it reopens the last work. Port 0 takes any. It can run once in a process."""
    token = secrets.token_urlsafe(24)
    with _listener(port) as listener, tempfile.TemporaryDirectory(prefix="fluidry-") as own:
        folder, port = Folder(Path(own)), listener.getsockname()[1]
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        work = Work(folder, Saves(data_folder()), case, warn)
        page = Page(work)
        address = f"http://{LOOPBACK}:{port}/?token={token}"

        def started() -> None:
            work.start()
            page.start()
            announce(address)
            if browse:
                threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()

        app.on_startup(started)
        ui.page("/")(page.show)
        outer = FastAPI(openapi_url=None)
        ui.run_with(
            outer,
            title="fluidry",
            language="en-US",
            mount_path=f"/{token}",
            reconnect_timeout=_RECONNECT,
            binding_refresh_interval=None,
            tailwind=False,
            gzip_middleware_factory=None,
            show_welcome_message=False,
        )
        settings = uvicorn.Config(
            AccessControl(outer, token, port),
            log_level="warning",
            proxy_headers=False,
            ws="wsproto",
            ws_per_message_deflate=False,
            timeout_graceful_shutdown=2,
        )
        sys.setswitchinterval(_SWITCH_INTERVAL)
        signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that it ends as tidily then
        # A material's name is first tried as a file in the working folder.
        with contextlib.chdir(folder.path), contextlib.closing(work), contextlib.suppress(KeyboardInterrupt):
            uvicorn.Server(settings).run([listener])

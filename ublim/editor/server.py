"""Serving the editor on this computer."""

import secrets
import signal
import socket
import sys
import threading
from types import FrameType

import uvicorn

from ublim.editor.guards import Guarded
from ublim.editor.routes import Routes
from ublim.editor.solves import Solves
from ublim.editor.workspace import Workspace
from ublim.errors import InputError

_LOOPBACK = "127.0.0.1"


class Editor:
    """It has its `address` at once, and answers there while it `serve`s."""

    def __init__(self, workspace: Workspace, port: int = 0) -> None:
        try:
            self._socket = socket.create_server((_LOOPBACK, port))
        except OSError as error:
            raise InputError(f"cannot be used ({error.strerror}). Give another.", ("--port",), port) from None
        port, token = self._socket.getsockname()[1], secrets.token_urlsafe(24)
        self.address = f"http://{_LOOPBACK}:{port}/{token}/"
        self._solves = Solves()
        app = Guarded(Routes(workspace, self._solves).app(f"/{token}"), port, token)
        self._server = uvicorn.Server(
            uvicorn.Config(
                app, lifespan="off", ws="none", timeout_graceful_shutdown=2, log_config=None, access_log=False
            )
        )

    def serve(self) -> None:
        """Until `close`, or a signal to end: its caller can then still keep what was not saved."""
        if threading.current_thread() is threading.main_thread():
            for number in (signal.SIGINT, signal.SIGTERM, *([] if sys.platform == "win32" else [signal.SIGHUP])):
                signal.signal(number, self.close)
        # In a thread, where it leaves the signals alone.
        serving = threading.Thread(target=self._server.run, args=([self._socket],))
        serving.start()
        self._solves.warm_up()
        while serving.is_alive():
            serving.join(0.2)
        self._solves.close()

    def close(self, _number: int = 0, _frame: FrameType | None = None) -> None:
        self._solves.end()
        self._server.should_exit = True

"""Listening, with one worker or several, until a signal says to stop."""

import os
import signal
import socket
import sys
import tempfile
from collections.abc import Callable
from functools import partial

import uvicorn
from fastapi import FastAPI
from uvicorn.supervisors import Multiprocess

from exday.domain.errors import BadInput
from exday.server import logs, metrics
from exday.server.app import create_app
from exday.web.settings import Settings

SWITCH_SECONDS = 0.001
"""sqlite3 gives up the interpreter's lock for every row. At the default of 5 ms, one busy thread stalls the others."""


def run(settings: Settings, announce: Callable[[str], None]) -> None:
    """`announce` gets the address once it is ours."""
    config = uvicorn.Config(
        partial(_worker, settings), factory=True, workers=settings.workers, log_config=logs.CONFIG, access_log=False,
        server_header=False, ws="none", timeout_worker_healthcheck=60,
    )  # fmt: skip
    with _listen(settings) as listener, tempfile.TemporaryDirectory(prefix="exday-metrics-") as folder:
        host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(settings.host, settings.host)
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        try:
            announce(f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}")
            if settings.workers > 1:
                os.environ[metrics.SHARED_FOLDER] = folder
                Multiprocess(config, sockets=[listener]).run()
            else:
                uvicorn.Server(config).run([listener])
        except KeyboardInterrupt:  # uvicorn raises the signal again after it has shut down
            pass
    logs.log.info("Stopped.")


def _worker(settings: Settings) -> FastAPI:
    sys.setswitchinterval(SWITCH_SECONDS)
    return create_app(settings)


def _listen(settings: Settings) -> socket.socket:
    family = socket.AF_INET6 if ":" in settings.host else socket.AF_INET
    try:
        listener = socket.create_server((settings.host, settings.port), family=family, backlog=2048)
    except (OSError, TypeError) as error:
        cause = f"exday cannot listen on {settings.host}, port {settings.port}: {str(error).partition(' (')[0]}."
        raise BadInput(cause, "Give another --port, or --port 0 for any that is free.") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener

"""A loopback proxy in front of a test's own PostgreSQL server, which breaks one connection."""

import select
import socket
import threading
from contextlib import suppress


class Proxy:
    """It cuts at the first request for which `cuts(request)` holds.

    If `delivered`, the server gets that request and only its answer is lost. It serves one connection at a time.
    """

    def __init__(self, server_port, cuts, delivered):
        self._server_port, self._cuts, self._delivered = server_port, cuts, delivered
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self.port = self._listener.getsockname()[1]
        self.has_cut, self.lost_answer = False, b""

    def before(self, url):
        return url.replace(f":{self._server_port}/", f":{self.port}/")

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_):
        with suppress(OSError):
            self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()

    def _serve(self):
        with suppress(OSError):
            while True:
                client, _ = self._listener.accept()
                with client, socket.create_connection(("127.0.0.1", self._server_port)) as server:
                    for end in (client, server):
                        end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                    with suppress(ConnectionError):
                        self._relay(client, server)

    def _relay(self, client, server):
        while True:
            source = select.select([client, server], [], [])[0][0]
            if not (data := source.recv(65536)):
                return
            if source is client and not self.has_cut and self._cuts(data):
                self.has_cut = True
                if self._delivered:
                    server.sendall(data)
                    self.lost_answer = server.recv(65536)
                return
            (server if source is client else client).sendall(data)

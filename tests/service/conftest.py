import re
from contextlib import contextmanager, nullcontext

import pytest
from anyio.from_thread import start_blocking_portal
from fastapi.testclient import TestClient

from exday import Exday
from exday.demo.playing import ACTOR, play
from exday.server.app import create_app
from exday.web import backend
from exday.web.settings import Settings

ROLES = "reader", "operator", "approver", "admin"


class Door(TestClient):
    """The service in this process, with a token for each role. Its name is the role's."""

    def __init__(self, db, **settings):
        super().__init__(create_app(Settings(db=db, **settings)), follow_redirects=False)
        with Exday(db) as store:
            self.tokens = {role: store.create_token(role, name=role).token for role in ROLES}
        self.use("admin")

    def use(self, role):
        self.headers["Authorization"] = f"Bearer {self.tokens[role]}"

    def ok(self, method, path, **request):
        response = self.request(method, path, **request)
        assert response.status_code == 200, response.text
        return response.json()

    def sign_in(self, role):
        """Answers with the token that the session's forms carry."""
        self.cookies.clear()
        self.post("/sign-in", data={"csrf": self._csrf("/sign-in"), "token": self.tokens[role]})
        return self._csrf("/")

    def _csrf(self, path):
        return re.search(r'name="csrf" value="(\w+)"', self.get(path).text)[1]

    @staticmethod
    def files(*files, name="files"):
        return [(name, (file.name, file.content)) for file in files]


@pytest.fixture(scope="module", autouse=True)
def shared_children():
    """A module's doors run their commands in the same child processes, which take longer to start than most tests."""
    with start_blocking_portal() as parent_loop, pytest.MonkeyPatch.context() as patch:
        patch.setattr(backend, "start_blocking_portal", lambda: nullcontext(parent_loop))
        yield


@pytest.fixture
def open_door():
    return Door


@pytest.fixture
def door(db):
    with Door(db) as opened:
        yield opened


@contextmanager
def _on_the_demo(folder):
    with Exday(folder / "demo.db", actor=ACTOR) as store:
        play(store)
        with Door(str(folder / "demo.db")) as opened:
            opened.store = store
            yield opened


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    """Shared by a module's tests, which must leave its figures alone."""
    with _on_the_demo(tmp_path_factory.mktemp("demo")) as opened:
        yield opened

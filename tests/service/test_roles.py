"""Every route, with every role. A route that is missing from this table fails the first test."""

import re

import pytest

from exday import console
from exday.server.app import API

OPEN = "GET /healthz, GET /readyz, GET /sign-in, POST /sign-in, GET /static/{name}, GET /docs"
LEAST_ROLE = {
    "reader": """GET /metrics, GET /v1/me, GET /v1/actions, GET /v1/actions/{action}, GET /v1/actions/{action}/result,
        GET /v1/actions/{action}/export, GET /v1/actions/{action}/evidence, GET /v1/explain/{subject}, GET /v1/series,
        GET /v1/series/{series}/history, GET /v1/positions, GET /v1/positions/estimator, GET /v1/cash, GET /v1/breaks,
        GET /v1/bookings,
        GET /v1/forecast, GET /v1/actions/{action}/forecast,
        GET /v1/events, GET /v1/events/stream, GET /v1/status, GET /v1/audit, GET /v1/diff, GET /v1/verify,
        GET /v1/verify/last, GET /v1/checkpoint, GET /v1/checkpoint/note,
        GET /v1/four-eyes, GET /v1/proposals, GET /v1/proposals/{id},
        GET /, GET /find, GET /actions/{id}, GET /actions/{id}/workbook, GET /actions/{id}/evidence,
        GET /actions/{id}/bookings, GET /actions/{id}/advices,
        GET /explain/{subject}, GET /proposals/{id}, GET /breaks/{id}, GET /products, GET /products/{code},
        GET /series/{id}, GET /accounts, GET /account, GET /audit, POST /audit/verify, GET /events/{position},
        GET /events/{position}/{name}, GET /v1/commands, GET /commands, GET /commands/{id}, POST /sign-out,
        GET /v1/actions/{action}/advice, GET /v1/actions/{action}/advices,
        GET /v1/template/{kind}, GET /template/{kind}""",
    "operator": """POST /v1/notice, POST /v1/announce, POST /v1/load, POST /v1/run, POST /v1/actions/{action}/amend,
        POST /v1/actions/{action}/cancel, POST /v1/actions/{action}/adjust, POST /v1/actions/{action}/correct,
        POST /v1/actions/{action}/reconcile, POST /v1/close-day, POST /v1/convert-sizes, POST /v1/successor,
        POST /v1/breaks/{id}/accept, POST /v1/verify, POST /v1/checkpoint, POST /v1/proposals/{id}/reject,
        POST /v1/forecast,
        GET /new, GET /new/typed, POST /new, POST /new/record, POST /actions/{id}/preview, POST /actions/{id}/apply,
        POST /actions/{id}/load, POST /actions/{id}/amend, POST /actions/{id}/cancel, POST /actions/{id}/successor,
        POST /actions/{id}/load-preview,
        POST /actions/{id}/reconcile, POST /proposals/{id}/reject, GET /evening, POST /evening/load,
        POST /evening/close, POST /breaks/{id}/accept, POST /evening/preview, POST /v1/commands/{command_id}/undo,
        POST /commands/{id}/preview, POST /commands/{id}/undo""",
    "approver": "POST /v1/proposals/{id}/approve, POST /proposals/{id}/approve",
    "admin": """POST /v1/rebuild, GET /v1/copy, GET /v1/tokens, POST /v1/tokens, POST /v1/tokens/{id}/revoke,
        POST /v1/four-eyes, GET /access, POST /access/tokens, POST /access/tokens/{id}/revoke,
        POST /access/four-eyes, POST /v1/upgrade""",
}
ROLES = list(LEAST_ROLE)
GUARDED = {route: role for role, routes in LEAST_ROLE.items() for route in re.split(r",\s+", routes)}


def is_api(route):
    return route.split()[1].startswith(("/v1", "/metrics"))


def send(door, route, csrf=None):
    """With nothing in it that could change the store. The stream is asked for a position that the log lacks."""
    method, path = re.sub(r"{\w+}", "0", route).replace("stream", "stream?after=999999").split()
    return door.request(method, path, data={"csrf": csrf} if csrf and method == "POST" else None).status_code


def test_the_table_has_every_route():
    routes = (route for router in [*API, *console.ROUTERS] for route in router.routes)

    assert {f"{method} {r.path}" for r in routes for method in r.methods} == {*GUARDED, *OPEN.split(", ")}


@pytest.mark.parametrize("role", ROLES)
def test_a_role_gets_what_is_its_own_and_403_for_the_rest(demo, role):
    demo.use(role)
    for route, least in GUARDED.items():
        status = send(demo, route, None if is_api(route) else demo.sign_in(role))

        assert (status == 403, status == 401, status >= 500) == (
            ROLES.index(role) < ROLES.index(least),
            False,
            False,
        ), route


@pytest.mark.parametrize("credential", ["", "Bearer", "Bearer exday_unknown", "Basic YTpi", "revoked"])
def test_without_a_valid_token_all_is_401(demo, credential):
    if credential == "revoked":
        credential = f"Bearer {demo.store.create_token('admin', name='left').token}"
        demo.store.revoke_token("left")
    demo.cookies.clear()
    demo.headers["Authorization"] = credential

    assert {send(demo, route) for route in [*GUARDED, "GET /v1/unknown", "DELETE /v1/series"]} == {401}
    assert [demo.get(path).status_code for path in ("/healthz", "/readyz", "/openapi.json")] == [200] * 3


def test_a_session_does_not_open_the_api(demo):
    demo.sign_in("admin")
    demo.headers["Authorization"] = ""

    assert {send(demo, route) for route in GUARDED if is_api(route)} == {401}


def test_every_form_needs_its_own_session_s_token(demo):
    another = demo.sign_in("admin")
    demo.sign_in("admin")
    forms = [route for route in GUARDED if route.startswith("POST") and not is_api(route)]

    assert {send(demo, route, csrf) for route in [*forms, "POST /sign-in"] for csrf in (None, another)} == {403}

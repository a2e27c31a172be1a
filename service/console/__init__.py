"""The console: pages rendered on the server, which work without scripts."""

from exday.console.pages import (
    access,
    actions,
    audit,
    book,
    changes,
    downloads,
    evening,
    notices,
    proposals,
    reference,
    session,
    today,
    undoing,
)
from exday.console.pages.session import refused

__all__ = ["ROUTERS", "refused"]

ROUTERS = [
    session.open_routes,
    reference.open_routes,
    *(page.routes for page in (session, today, notices, actions, changes, proposals, evening, book, audit, access)),
    undoing.routes,
    downloads.routes,
]

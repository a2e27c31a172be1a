"""Routes for a reviewer: search, compare, recompute and prove."""

import shutil
import tempfile
from pathlib import Path
from typing import Annotated

from fastapi import File, Query, Request, Response, UploadFile
from fastapi.responses import FileResponse
from starlette.background import BackgroundTask

from exday.api.inputs import Day, Input, KnownAt, Moment, Name, Position
from exday.api.pages import After, Cursored, Events, Page, events_page, listed
from exday.api.routing import answer, command, gives, query, router, run
from exday.client import Exday
from exday.domain import views
from exday.projections.reader import Reader
from exday.web.files import attachment, download, uploaded
from exday.web.guard import needs

routes = router("Review")
SQLITE = "application/vnd.sqlite3"


class Search(After):
    action: Name | None = None
    product: Name | None = None
    account: Name | None = None
    actor: Name | None = None
    type: Name | None = None
    since: Name | None = None
    until: Name | None = None


class Diff(Cursored):
    product: Name | None = None
    account: Name | None = None
    from_day: Day | None = None
    to_day: Day | None = None
    known_from: Moment | None = None
    known_to: Moment | None = None


class Proofs(Input):
    pack: UploadFile | None = None
    checkpoint: UploadFile | None = None
    proof: UploadFile | None = None
    since: UploadFile | None = None
    public_key: Name | None = None


class Sizes(Input):
    since: Position | None = None
    until: Position | None = None


class Ends(Input):
    since: UploadFile
    until: UploadFile | None = None


@routes.get("/audit", responses=gives(Events))
async def audit(request: Request, asked: Annotated[Search, Query()]) -> Response:
    """The events that meet all that is given. `since` and `until` bound the time of recording."""
    return await query(request, lambda exday: events_page(exday.audit(**asked.given("limit")), asked))


@routes.get("/diff", responses=gives(Page[views.Changed]))
async def diff(request: Request, asked: Annotated[Diff, Query()]) -> Response:
    """What differs between two dates, or two moments of knowledge. Each page computes it anew, so narrow it."""

    def read(exday: Exday, reader: Reader) -> list[views.Changed]:
        moments = {name: getattr(asked, name) or reader.position for name in ("known_from", "known_to")}
        return exday.diff(**asked.given("cursor", "limit") | moments)

    return await listed(request, asked, read)


@routes.get("/verify", responses=gives(views.Verification))
async def verify(request: Request) -> Response:
    """Check the store now: hashes, arithmetic, approvals and projections. What is wrong is in `problems`."""
    return await command(request, "verify")


@routes.post("/verify", responses=gives(views.Verification))
async def verify_against(request: Request, body: Annotated[Proofs, File()]) -> Response:
    """Check an evidence pack, or the store against a checkpoint.

    With both, each is a pack or a checkpoint, and `pack` must continue the history of `checkpoint`.
    With `since` alone, a checkpoint, only the events after it are checked, and `not_checked` says what that leaves out.
    """
    files = body.pack, body.checkpoint, body.proof, body.since
    pack, checkpoint, proof, since = [await uploaded(file) if file else None for file in files]
    return await command(
        request, "verify", pack, checkpoint=checkpoint, proof=proof, since=since, public_key=body.public_key
    )


@routes.get("/verify/last", responses=gives(views.LastVerification | None))
async def last_verification(request: Request) -> Response:
    """What the last check of the whole store found, or null."""
    return await query(request, Exday.last_verification)


@routes.get("/checkpoint", responses=gives(views.Checkpoint))
async def checkpoint(request: Request, sizes: Annotated[Sizes, Query()]) -> Response:
    """The log's size and root, signed with the server's key. With `since`, also the proof from that size."""
    return await command(request, "checkpoint", **sizes.given())


@routes.post("/checkpoint", responses=gives(views.Checkpoint))
async def checkpoint_since(request: Request, body: Annotated[Ends, File()]) -> Response:
    """A checkpoint with the proof from an older checkpoint or pack, up to the log's end or to a newer one."""
    until = await uploaded(body.until) if body.until else None
    return await command(request, "checkpoint", since=await uploaded(body.since), until=until)


@routes.get("/checkpoint/note", responses=gives(media_type="text/plain"))
async def checkpoint_note(request: Request) -> Response:
    """The checkpoint as a C2SP signed note. The header `Exday-Verifier-Key` has the key that checks it."""
    note = (await run(request, "checkpoint_note")).answer
    return Response(note.text, headers={"Exday-Verifier-Key": note.verifier_key}, media_type="text/plain")


@routes.get("/actions/{action}/evidence", responses=gives(media_type="application/zip"))
async def evidence(request: Request, action: str) -> Response:
    """An action's evidence pack."""
    return download((await run(request, "evidence", action)).answer, f"{action}-evidence.zip", "application/zip")


@routes.post("/rebuild", responses=gives(dict[str, int]), openapi_extra=needs("admin"))
async def rebuild(request: Request) -> Response:
    """Make the projections anew from the log."""
    return answer({"events": (await run(request, "rebuild")).answer})


@routes.post("/upgrade", responses=gives(views.Upgraded), openapi_extra=needs("admin"))
async def upgrade(request: Request) -> Response:
    """Bring an older store to this release's format now, and not with its next command."""
    return answer((await run(request, "upgrade")).answer)


@routes.get("/copy", responses=gives(media_type=SQLITE), openapi_extra=needs("admin"))
async def copy(request: Request, asked: Annotated[KnownAt, Query()]) -> Response:
    """The store as a SQLite file, without its tokens' hashes: a backup, or with `known_at`, a replay."""
    folder = tempfile.mkdtemp(prefix="exday-copy-")
    try:
        await run(request, "copy", str(path := Path(folder, "exday.db")), known_at=asked.known_at)
    except BaseException:
        shutil.rmtree(folder)
        raise
    return FileResponse(path, 200, attachment(path.name), SQLITE, BackgroundTask(shutil.rmtree, folder))

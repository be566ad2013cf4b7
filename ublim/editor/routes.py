"""What the page can ask for."""

import json
import threading
from collections.abc import Awaitable, Callable
from dataclasses import asdict, dataclass, field
from importlib.resources import files
from typing import Any

from pydantic import BaseModel, TypeAdapter, ValidationError
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response, StreamingResponse
from starlette.routing import Mount, Route

from ublim.editor.checking import checked
from ublim.editor.edits import Edit, edited
from ublim.editor.solves import Solves
from ublim.editor.tools import TOOLS, Drawn, edits_for
from ublim.editor.typed import pasted_rows
from ublim.editor.workspace import ChangedOnDisk, Document, Workspace
from ublim.errors import InputError, Key
from ublim.files.starter import starter_file
from ublim.problem.schema import schema_text
from ublim.results.result import METHODS
from ublim.standard import KINDS

# Windows takes these from its registry, where they may be wrong.
_TYPES = {"html": "text/html", "css": "text/css", "js": "text/javascript", "svg": "image/svg+xml"}


class _Change(BaseModel):
    """The page's document, and what is to be done to it before it is checked."""

    document: Document
    edits: list[Edit] = []
    drawn: Drawn | None = None


class _Choice(BaseModel):
    """A standard problem, a file, or neither."""

    kind: str | None = None
    file: str | None = None
    model: int | None = None


class _Pasted(BaseModel):
    text: str


class _Solve(BaseModel):
    name: str
    text: str
    method: str = "bracket"
    gap: float | None = None
    time_limit: float = 120
    overall: bool = True


@dataclass
class Routes:
    workspace: Workspace
    solves: Solves
    _one_at_a_time: threading.Lock = field(default_factory=threading.Lock)
    # Only the page that started last may go on, as an earlier one would undo its edits.
    _page: int = 0

    def app(self, root: str) -> Starlette:
        posts = {
            "start": self._answering(_Choice, self._start),
            "files": self._answering(_Choice, lambda _: {"files": self.workspace.files()}),
            "open": self._answering(_Choice, self._open),
            "check": self._answering(_Change, self._check),
            "rows": self._answering(_Pasted, lambda pasted: pasted_rows(pasted.text)),
            "keep": self._answering(Document, self._keep),
            "save": self._answering(Document, lambda document: asdict(self.workspace.save(document))),
            "stop": self._answering(_Choice, lambda _: self.solves.stop()),
            "solve": self._solve,
        }
        routes = [Route(f"/api/{name}", each, methods=["POST"]) for name, each in posts.items()]
        return Starlette(routes=[Mount(root, routes=[*routes, Route("/", _page), Route("/{name}", _page)])])

    def _answering(self, kind: type[Any], answer: Callable[[Any], object]) -> Callable[[Request], Awaitable[Response]]:
        async def endpoint(request: Request) -> Response:
            try:
                if request.headers.get("ublim-page", str(self._page)) != str(self._page):
                    raise InputError("The editor has been opened in another tab. Reload this one to go on here.")
                found = await run_in_threadpool(answer, _read(kind, await request.body()))
            except InputError as error:
                return _refusal(error)
            return Response(json.dumps(found, allow_nan=False), media_type="application/json")

        return endpoint

    def _start(self, _: _Choice) -> dict[str, Any]:
        self._page += 1
        return {
            "page": self._page,
            "document": asdict(self.workspace.document),
            "folder": str(self.workspace.folder),
            "schema": json.loads(schema_text()),
            "kinds": {name: str(each.__doc__).splitlines()[0] for name, each in KINDS.items()},
            "methods": METHODS,
            "tools": [asdict(each) for each in TOOLS],
        }

    def _open(self, choice: _Choice) -> dict[str, Any]:
        if choice.file is None:
            text = "format = 1\n" if choice.kind is None else starter_file(choice.kind)
            return {"document": asdict(self.workspace.new(choice.kind or "section", text))}
        if choice.model is None and len(names := self.workspace.models_in(choice.file)) > 1:
            return {"models": names}
        return {"document": asdict(self.workspace.open(choice.file, choice.model))}

    def _keep(self, document: Document) -> None:
        self.workspace.document = document

    def _check(self, change: _Change) -> dict[str, Any]:
        text, chosen = change.document.text, Key()
        self._keep(change.document)
        if change.drawn is not None:
            change.edits, chosen = edits_for(change.drawn, text)
        if change.edits:
            text = edited(text, change.edits)
            self._keep(Document(change.document.name, text, change.document.version))
        with self._one_at_a_time:
            return {"text": text, "chosen": chosen, "unsaved": self.workspace.has_unsaved} | checked(
                self.workspace, change.document.name, text
            )

    async def _solve(self, request: Request) -> Response:
        try:
            asked = _read(_Solve, await request.body())
        except InputError as error:
            return _refusal(error)
        events = self.solves.events(asked.model_dump() | {"folder": str(self.workspace.folder)})
        return StreamingResponse(events, media_type="application/x-ndjson")


def _read(kind: type[Any], body: bytes) -> Any:
    try:
        return TypeAdapter(kind).validate_json(body)
    except ValidationError as error:
        raise InputError(f"The request is not one that the page makes: {error.errors()[0]['msg']}.") from None


def _refusal(error: InputError) -> Response:
    return PlainTextResponse(str(error).encode(errors="replace"), 409 if isinstance(error, ChangedOnDisk) else 400)


async def _page(request: Request) -> Response:
    own = {each.name: each for each in (files("ublim.editor") / "page").iterdir()}
    name = request.path_params.get("name", "index.html")
    if name not in own or (kind := name.rpartition(".")[2]) not in _TYPES:
        return PlainTextResponse("There is no such page.", 404)
    return Response(own[name].read_bytes(), media_type=_TYPES[kind])

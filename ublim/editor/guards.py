"""What every request must pass. Other pages in the browser, and other users of the computer, can reach its port."""

import secrets
from dataclasses import dataclass

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from ublim.base import limits

_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; "
    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    # The address holds the token. With no referrer at all, a browser would name no origin either.
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}


@dataclass(frozen=True)
class Guarded:
    app: ASGIApp
    port: int
    token: str

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        refusal = self._refusal(scope)
        await (self.app if refusal is None else PlainTextResponse(*refusal))(scope, receive, send_with_headers)

    def _refusal(self, scope: Scope) -> tuple[str, int] | None:
        headers = Headers(scope=scope)
        hosts = [name + f":{self.port}" * (self.port != 80) for name in ("127.0.0.1", "localhost")]
        # A name of somebody's own can be pointed at this computer.
        if headers.get("host") not in hosts:
            return "The editor answers to 127.0.0.1 and localhost alone.", 403
        if headers.get("origin", own := f"http://{headers['host']}") != own:
            return "The editor takes no request from another page.", 403
        if not secrets.compare_digest(f"{scope['path']}/".split("/")[1].encode(errors="replace"), self.token.encode()):
            return "Open the whole address that ublim edit printed.", 403
        # The server reads no more than is announced.
        if "transfer-encoding" in headers:
            return "The request does not give its length.", 411
        if int(headers.get("content-length", 0)) > limits.PROBLEM_FILE_BYTES:
            return f"The request is larger than the limit of {limits.PROBLEM_FILE_BYTES:,} bytes.", 413
        return None

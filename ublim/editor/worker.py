"""One solve, in a process of its own. It is told what to do, and tells how it goes, in lines of JSON."""

import json
import os
import queue
import threading
from typing import Any, BinaryIO

from ublim.base.serve import own_streams
from ublim.conic import SOLVERS


def main() -> None:
    source, answers = own_streams()
    requests, stop = queue.SimpleQueue[dict[str, Any]](), threading.Event()
    threading.Thread(target=_listen, args=(source, requests, stop), daemon=True).start()
    SOLVERS.warm_up(2)
    # Only now, so that the solvers import at the same time.
    from ublim.editor.solving import solve_and_tell

    def tell(event: dict[str, Any]) -> None:
        answers.write(json.dumps(event).encode() + b"\n")
        answers.flush()

    try:
        solve_and_tell(requests.get(), stop, tell)
    except Exception as error:
        tell({"kind": "crashed", "cause": f"{type(error).__name__}: {error}"})
        raise


def _listen(source: BinaryIO, requests: "queue.SimpleQueue[dict[str, Any]]", stop: threading.Event) -> None:
    try:
        for message in map(json.loads, source):
            stop.set() if message == "stop" else requests.put(message)
    finally:
        # The editor has gone.
        os._exit(0)


if __name__ == "__main__":
    main()

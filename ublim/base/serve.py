"""A child process's side of `processes.py`: calls arrive on standard input and answers leave on standard output."""

import gc
import os
import pickle
import queue
import sys
import threading
from importlib import import_module
from typing import Any, BinaryIO


def _listen(source: BinaryIO, calls: "queue.SimpleQueue[Any]") -> None:
    try:
        while True:
            calls.put(pickle.load(source))
    finally:
        # The parent has gone, so a call that is still running has no reader.
        os._exit(0)


def own_streams() -> tuple[BinaryIO, BinaryIO]:
    """Standard input and output, which nothing else can then read or write."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a solver prints must not mix with the answers
    # On Windows, loading a Fortran runtime, as gmsh does, deadlocks while another thread is reading descriptor 0.
    source, nothing = os.fdopen(os.dup(0), "rb"), os.open(os.devnull, os.O_RDONLY)
    os.dup2(nothing, 0)
    os.close(nothing)
    return source, answers


def serve(module_name: str) -> None:
    source, answers = own_streams()
    gc.disable()  # it would only scan the new modules, again and again
    module = import_module(module_name)
    gc.freeze()
    gc.enable()
    calls: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(source, calls), daemon=True).start()
    while True:
        name, arguments = calls.get()
        pickle.dump(getattr(module, name)(*arguments), answers)
        answers.flush()


if __name__ == "__main__":
    serve(sys.argv[1])

"""The only place that imports gmsh, which is global to the process and so has to be borrowed with care."""

import ctypes
import signal
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from ublim.errors import MeshError
from ublim.meshing.system_libraries import advice

_LOCK = threading.Lock()

_OPTIONS = {
    "General.Terminal": 0,
    # More threads give a different mesh on every run.
    "General.NumThreads": 1,
    "Mesh.MaxNumThreads2D": 1,
    "Mesh.Algorithm": 6,
    "Mesh.ElementOrder": 1,
    "Mesh.RecombineAll": 0,
    "Mesh.SubdivisionAlgorithm": 0,
    "Mesh.MeshSizeFactor": 1,
    "Mesh.MeshSizeMin": 0,
    "Mesh.MeshSizeMax": 1e22,
    "Mesh.MeshSizeFromPoints": 0,
    "Mesh.MeshSizeExtendFromBoundary": 0,
    "Mesh.MinimumLineNodes": 2,
    "Mesh.LcIntegrationPrecision": 1e-4,
}


@contextmanager
def gmsh_session() -> Iterator[Any]:
    """gmsh with an empty model. A caller's own gmsh session is left as it was found."""
    try:
        import gmsh
    except OSError as error:
        raise MeshError(f"{advice()}\n({error})") from None
    with _LOCK, ExitStack() as restore:
        if gmsh.isInitialized():
            for name in _OPTIONS:
                restore.callback(gmsh.option.setNumber, name, gmsh.option.getNumber(name))
            restore.callback(gmsh.model.setCurrent, gmsh.model.getCurrent())
        else:
            _initialise(gmsh)
            restore.callback(gmsh.finalize)
        for name, value in _OPTIONS.items():
            gmsh.option.setNumber(name, value)
        gmsh.model.add("ublim")
        restore.callback(gmsh.model.remove)
        yield gmsh


def _initialise(gmsh: Any) -> None:
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    # gmsh resets SIGPIPE, after which a closed pipe would kill the process instead of raising.
    # The signal module can put that right from the main thread only; the C call works from any.
    if hasattr(signal, "SIGPIPE") and signal.getsignal(signal.SIGPIPE) == signal.SIG_IGN:
        ctypes.pythonapi.PyOS_setsig(int(signal.SIGPIPE), ctypes.c_void_p(int(signal.SIG_IGN)))

"""The command as a process of its own."""

import gc
import os


def main() -> None:
    # Idle threads of BLAS would spin on the cores that the solvers need.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # At its usual rate the collector takes a tenth of a short run, most of it in scanning modules.
    gc.set_threshold(50_000)
    from ublim.base import forks
    from ublim.cli.main import app

    forks.allow()
    try:
        app(prog_name="ublim")
    finally:
        gc.freeze()


if __name__ == "__main__":
    main()

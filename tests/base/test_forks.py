"""Work in copies of the process. They are made from a fresh one, as the command makes them."""

import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="copies are made only on Linux")


def run(code):
    start = "import os; from ublim.base import forks; forks.allow(); own = os.getpid()\n"
    return subprocess.run([sys.executable, "-c", start + code], capture_output=True, text=True, check=False)


def test_all_but_the_first_run_elsewhere_and_answer_in_order():
    code = "print(forks.side_by_side([lambda n=n: (n, os.getpid() == own) for n in range(3)]))"
    assert run(code).stdout.strip() == "[(0, True), (1, False), (2, False)]"


def test_what_dies_in_a_copy_is_done_here():
    code = "print(forks.side_by_side([int, lambda: os.getpid() == own or os.kill(os.getpid(), 9)]))"
    assert run(code).stdout.strip() == "[0, True]"


def test_an_error_in_a_copy_is_raised_here_once():
    assert run("forks.side_by_side([int, lambda: 1 / 0])").stderr.count("ZeroDivisionError") == 1

import matplotlib
import pytest
from typer.testing import CliRunner

from ublim.analysis import dlo
from ublim.cli.main import app

matplotlib.use("agg")


@pytest.fixture
def two_rounds(monkeypatch):
    """Layout optimisation cut short, for tests that do not need its last per cent."""
    monkeypatch.setattr(dlo, "_NODES", (90, 110))


@pytest.fixture
def command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: CliRunner().invoke(app, [str(each) for each in arguments], catch_exceptions=False)

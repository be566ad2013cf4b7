import matplotlib
import pytest
from hypothesis import HealthCheck, Phase, settings
from typer.testing import CliRunner

from ublim.cli.main import app
from ublim.methods.dlo import rounds as dlo

matplotlib.use("agg")

# A case takes seconds, which rules out shrinking. For the long run: pytest --hypothesis-profile=long
_SLOW = {"deadline": None, "phases": [Phase.generate], "suppress_health_check": list(HealthCheck), "database": None}
settings.register_profile("quick", max_examples=3, derandomize=True, **_SLOW)
settings.register_profile("long", max_examples=150, derandomize=False, print_blob=True, **_SLOW)
settings.register_profile("thousand", max_examples=334, derandomize=True, **_SLOW)  # of three families
settings.load_profile("quick")


@pytest.fixture
def two_rounds(monkeypatch):
    """Layout optimisation cut short, for tests that do not need its last per cent."""
    monkeypatch.setattr(dlo, "_NODES", (70, 100))


@pytest.fixture
def small_pictures(monkeypatch):
    """They are drawn all the same, with a sixteenth of the pixels."""
    monkeypatch.setattr("ublim.report.pictures._DPI", 50)


@pytest.fixture
def no_pictures(monkeypatch):
    """For tests that save a result only to open it again."""
    monkeypatch.setattr("ublim.report.folder.pictures", lambda result: {"mechanism.png": b""})


@pytest.fixture
def command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: CliRunner().invoke(app, [str(each) for each in arguments], catch_exceptions=False)

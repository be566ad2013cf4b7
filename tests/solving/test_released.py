"""All that version 0.1.0 offered is still there. Its names, arguments and flags were recorded from that version."""

import dataclasses
import inspect
import json
from operator import attrgetter
from pathlib import Path

import pytest
import typer

import ublim
from ublim.cli.main import app
from ublim.results.content import content_of

SAVED = Path(__file__).parents[1] / "saved"
RELEASED = json.loads((SAVED / "interface_of_0.1.0.json").read_text(encoding="utf-8"))


def spelt(parameter):
    """As in the record: a star for a keyword, and a question mark for a default that is no plain value."""
    stars = {parameter.KEYWORD_ONLY: "*", parameter.VAR_KEYWORD: "**"}.get(parameter.kind, "")
    plain = isinstance(parameter.default, int | float | str | tuple | None)
    default = "" if parameter.default is parameter.empty else f"={parameter.default!r}" if plain else "=?"
    return stars + parameter.name + default


@pytest.mark.parametrize(("name", "arguments"), RELEASED["functions"].items(), ids=RELEASED["functions"])
def test_a_function_takes_its_arguments_in_their_order_with_their_defaults(name, arguments):
    now = [
        spelt(each) for each in inspect.signature(attrgetter(name)(ublim)).parameters.values() if each.name != "self"
    ]
    added = [each for each in now if each not in arguments]
    assert all("=" in each and each.startswith("*") for each in added)
    assert ", ".join(each for each in now if each not in added) == arguments


@pytest.mark.parametrize(("name", "members"), RELEASED["classes"].items(), ids=RELEASED["classes"])
def test_a_class_has_its_members(name, members):
    kind = getattr(ublim, name)
    fields = [each.name for each in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    assert set(members.split()) <= {*dir(kind), *fields, *getattr(kind, "model_fields", ())}


def test_a_result_has_its_arrays_and_keys():
    result = ublim.load_result(SAVED / "format_2_wall")
    for name, members in RELEASED["arrays"].items():
        assert set(members.split()) <= set(dir(getattr(result, name)))
    assert set(RELEASED["result.json"].split()) <= {*content_of(result, []), "sha256"}


def test_the_commands_have_their_flags():
    commands = typer.main.get_command(app).commands
    for name, flags in RELEASED["commands"].items():
        assert set(flags.split()) <= {flag for each in commands[name].params for flag in each.opts}

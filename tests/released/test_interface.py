"""The names, arguments, flags and defaults of release 0.1.0, as that release itself listed them."""

import inspect
import json
from pathlib import Path

import pytest
import typer

import lifemap
from lifemap.cli import app

FIRST = json.loads((Path(__file__).parent / "format-1/interface.json").read_text())
JOB = lifemap.Job(
    model={"file": "a.vtu"},
    material="41Cr4V",
    event=[{"name": "e", "load": [{}]}],
    group=[{"node_set": "a"}],
)


@pytest.mark.parametrize(("name", "arguments"), FIRST["arguments"].items())
def test_arguments_keep_their_names_and_places(name, arguments):
    assert list(inspect.signature(getattr(lifemap, name)).parameters)[: len(arguments)] == arguments


@pytest.mark.parametrize(("owner", "names"), FIRST["attributes"].items())
def test_no_attribute_has_gone(owner, names):
    found = eval(owner, {"job": JOB, "lifemap": lifemap})
    assert [name for name in names if not hasattr(found, name)] == []


def test_every_key_keeps_its_default():
    def kept(old, new):
        if isinstance(old, dict):
            return {key: kept(value, new[key]) for key, value in old.items()}
        return list(map(kept, old, new)) if isinstance(old, list) else new

    assert kept(FIRST["job"], JOB.model_dump(mode="json")) == FIRST["job"]


@pytest.mark.parametrize(("command", "flags"), FIRST["flags"].items())
def test_no_flag_has_gone(command, flags):
    options = typer.main.get_command(app).commands[command].params
    assert set(flags) <= {flag for option in options for flag in option.opts}

"""A program that was written against a release keeps working."""

import json
import runpy
from pathlib import Path

import pytest

HERE = Path(__file__).parent
RELEASED = json.loads((HERE / "format_1/interface.json").read_text())
NOW = runpy.run_path(str(HERE / "interface.py"))["interface"]()


@pytest.mark.parametrize("group", RELEASED["names"])
def test_names_attributes_and_flags_remain(group):
    assert set(RELEASED["names"][group]) <= set(NOW["names"][group])


@pytest.mark.parametrize("name", RELEASED["calls"])
def test_a_released_call_means_the_same(name):
    before, now = RELEASED["calls"][name], NOW["calls"][name]
    positional = [[a[0] for a in each if a[1].startswith("POSITIONAL")] for each in (before, now)]
    assert positional[1][: len(positional[0])] == positional[0]
    arguments = {argument: (kind, default) for argument, kind, default in now}
    for argument, kind, default in before:
        new_kind, new_default = arguments.pop(argument)
        assert new_kind == kind
        # Which solver is the default may change, since every one must give the same answer.
        assert default in (None, new_default) or (default, new_default) == ("'heyoka'", "'native'")
    assert all(default or kind.startswith("VAR") for kind, default in arguments.values())


def test_the_keys_of_the_config_remain(root):
    before, now = (
        json.loads((folder / "config.schema.json").read_text())["properties"]
        for folder in (HERE / "format_1", root / "workflow")
    )
    for key, rule in before.items():
        assert set(rule.get("enum", [])) <= set(now[key].get("enum", []))

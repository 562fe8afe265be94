"""Grafana generates its foundation SDK's types from the dashboard schema that it publishes."""

import enum
import importlib
import itertools
import json
import typing
from functools import cache
from pathlib import Path

import pytest
import yaml
from grafana_foundation_sdk.models import dashboard, prometheus

CONFIG = Path(__file__).parents[2] / "config" / "grafana"


@pytest.fixture
def board():
    return json.loads((CONFIG / "dashboard.json").read_text())


@cache
def fields(model):
    """A model's JSON keys and their types. The SDK's own reader passes over any mistake."""
    types = typing.get_type_hints(model)
    blank = model.__new__(model)
    vars(blank).update({attribute: attribute for attribute in types})
    return {key: types[attribute] for key, attribute in blank.to_json().items()}


def mistakes(value, kind, path):
    origin, arguments = typing.get_origin(kind), typing.get_args(kind)
    if origin is typing.Union:
        return min((mistakes(value, one, path) for one in arguments), key=closeness)
    if origin is list and isinstance(value, list):
        return [
            m for i, item in enumerate(value) for m in mistakes(item, arguments[0], f"{path}.{i}")
        ]
    if origin is dict and isinstance(value, dict):
        return [m for key in value for m in mistakes(value[key], arguments[1], f"{path}.{key}")]
    if hasattr(kind, "from_json") and isinstance(value, dict):
        known = fields(kind)
        return [
            mistake
            for key, item in value.items()
            for mistake in mistakes(item, known.get(key, typing.Never), f"{path}.{key}")
        ]
    return [] if is_plainly(value, kind) else [path]


def closeness(paths):
    """Of a union's members, the one that was meant has its mistakes deepest and fewest."""
    return bool(paths), -min((path.count(".") for path in paths), default=0), len(paths)


def is_plainly(value, kind):
    if typing.get_origin(kind) is typing.Literal:
        return value in typing.get_args(kind)
    if isinstance(kind, enum.EnumType):
        return value in [member.value for member in kind]
    return kind is object or type(value) is kind or (kind is float and type(value) is int)


def all_mistakes(board):
    """The schema leaves a panel's options and queries to the schemas of their plug-ins."""
    found = []
    for index, panel in enumerate(board["panels"]):
        if panel["type"] == "row":
            continue
        plugin = importlib.import_module(f"grafana_foundation_sdk.models.{panel['type']}")
        path = f".panels.{index}"
        found += mistakes(panel["options"], plugin.Options, f"{path}.options")
        found += mistakes(panel.pop("targets"), list[prometheus.Dataquery], f"{path}.targets")
        if custom := panel["fieldConfig"]["defaults"].get("custom"):
            found += mistakes(custom, plugin.FieldConfig, f"{path}.custom")
    return found + mistakes(board, dashboard.Dashboard, "")


def test_the_dashboard_follows_the_schema(board):
    assert all_mistakes(board) == []


@pytest.mark.parametrize(
    ("place", "key", "value"),
    [
        ("gridPos", "w", "wide"),
        ("options", "graphMode", "bars"),
        ("options", "textmode", "value"),
        ("datasource", "name", "x"),
    ],
)
def test_the_schema_check_finds_a_mistake(board, place, key, value):
    board["panels"][1][place][key] = value
    assert all_mistakes(board) == [f".panels.1.{place}.{key}"]


def test_panels_have_their_own_ids_and_places(board):
    ids = [panel["id"] for panel in board["panels"]]
    cells = [
        cell
        for box in (panel["gridPos"] for panel in board["panels"])
        for cell in itertools.product(
            range(box["x"], box["x"] + box["w"]), range(box["y"], box["y"] + box["h"])
        )
    ]
    assert len(set(ids)) == len(ids)
    assert len(set(cells)) == len(cells)
    assert max(x for x, _ in cells) == 23


def test_provisioning_supplies_the_kind_of_data_source_that_the_dashboard_asks_for(board):
    (source,) = yaml.safe_load((CONFIG / "datasource.yml").read_text())["datasources"]
    (provider,) = yaml.safe_load((CONFIG / "provider.yml").read_text())["providers"]
    assert board["templating"]["list"][0]["query"] == source["type"]
    assert provider["options"]["path"] in (CONFIG.parents[1] / "docs/monitoring.md").read_text()

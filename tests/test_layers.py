import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
LAYERS = ["cli", "app", "components", "data", "analytics"]


def imports_of(layer):
    for path in [ROOT / f"{layer}.py"] if layer in ("cli", "app") else (ROOT / layer).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name.split(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield node.module.split(".")[0]


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_run_one_way(layer):
    assert not set(imports_of(layer)) & set(LAYERS[: LAYERS.index(layer)])


def test_only_the_top_layers_know_the_dashboard():
    assert not {*imports_of("analytics"), *imports_of("data")} & {"dash", "plotly", "flask"}


def test_analytics_does_no_input_or_output():
    assert not set(imports_of("analytics")) & {"pathlib", "os", "sqlite3", "io"}

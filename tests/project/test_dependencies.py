"""A package that only arrives with another can leave with it, so each one that is imported is declared."""

import ast
import importlib.metadata
import sys
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).resolve().parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
DISTRIBUTIONS = importlib.metadata.packages_distributions()


def requirements(*extras):
    texts = PROJECT["dependencies"] + [
        text for extra in extras for text in PROJECT["optional-dependencies"][extra]
    ]
    return {canonicalize_name(one.name): one for one in map(Requirement, texts)}


def imported_in(folder):
    for path in folder.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                yield node.module.partition(".")[0]


@pytest.mark.parametrize(
    ("folder", "extras"), [("imnb", ["lab", "metis"]), ("adapters", []), ("tests", ["lab", "cuda", "dev"])]
)
def test_every_package_that_is_imported_is_declared(folder, extras):
    own = {"imnb", "imnb_adapters", *(path.stem for path in (ROOT / "tests").rglob("*") if folder == "tests")}
    imported = set(imported_in(ROOT / folder)) - own - sys.stdlib_module_names
    providers = {name: set(map(canonicalize_name, DISTRIBUTIONS.get(name, [name]))) for name in imported}
    declared = requirements(*extras)
    assert "numpy" in imported
    assert [name for name in sorted(imported) if providers[name].isdisjoint(declared)] == []


@pytest.mark.parametrize("name", ["numba", "numba-cuda"])
def test_packages_whose_private_parts_are_used_are_bounded(name):
    assert "<" in {clause.operator for clause in requirements("cuda")[name].specifier}

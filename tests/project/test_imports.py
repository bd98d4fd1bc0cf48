"""Which module may import which."""

import ast
from graphlib import TopologicalSorter

import pytest

from tests.support.paths import ROOT

STAGES = ("parsers", "validation", "warehouse", "sources")
MAY_IMPORT = {
    "schemas": set(),
    **{stage: {"schemas"} for stage in STAGES},
    "flows": {"schemas", *STAGES},
    "cli": {"schemas", *STAGES, "flows"},
}
# Within a layer: the sibling subfolders that each subfolder must do without.
MUST_NOT_IMPORT = {
    "parsers.formats": ("parsers.figures", "parsers.isolation"),
    "parsers.figures": ("parsers.formats", "parsers.isolation"),
    "parsers.figures.tables": ("parsers.figures.items",),
    "validation.rules": ("validation.reconciling",),
    "validation.machinery": ("validation.rules", "validation.reconciling"),
    "warehouse.storage": ("warehouse.lookups", "warehouse.presentation"),
    "warehouse.lookups": ("warehouse.presentation",),
    "flows.steps": ("flows.commands", "flows.fetching", "flows.orchestration"),
    "flows.fetching": ("flows.commands", "flows.orchestration"),
}
MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for layer in MAY_IMPORT
    for path in (ROOT / layer).rglob("*.py")
}
PACKAGES = [name for name, path in MODULES.items() if path.name == "__init__.py"]


def imports_of(path):
    """Our own modules that a file imports, inside functions too."""
    package = path.parent.relative_to(ROOT).parts
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            assert not any(each.name.startswith("irs_rates") for each in node.names), f"{path}: import relatively"
        elif isinstance(node, ast.ImportFrom):
            assert node.level or not node.module.startswith("irs_rates"), f"{path}: import relatively"
            base = [*package[: len(package) + 1 - node.level], *filter(None, [node.module])]
            for name in (each.name for each in node.names if node.level):
                yield submodule if (submodule := ".".join([*base, name])) in MODULES else ".".join(base)


IMPORTS = {name: set(imports_of(path)) for name, path in MODULES.items()}


def imported_by(folder):
    return {each for name, imported in IMPORTS.items() if f"{name}.".startswith(f"{folder}.") for each in imported}


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_a_layer_imports_only_the_layers_below_it(layer):
    assert {name.partition(".")[0] for name in imported_by(layer)} <= {layer, *MAY_IMPORT[layer]}


@pytest.mark.parametrize("folder", MUST_NOT_IMPORT)
def test_a_subfolder_does_without_the_siblings_above_it(folder):
    imported = imported_by(folder)
    assert imported and not [name for name in imported if name.startswith(MUST_NOT_IMPORT[folder])]


def test_no_modules_import_each_other_in_a_circle():
    assert set(TopologicalSorter(IMPORTS).static_order()) == set(MODULES)  # raises CycleError, naming the circle


def test_each_folder_says_its_job():
    assert {path.parent for path in MODULES.values()} == {MODULES[name].parent for name in PACKAGES}
    assert [name for name in PACKAGES if not ast.get_docstring(ast.parse(MODULES[name].read_bytes()))] == []

"""What import-linter cannot hold: no cycles between files, and no use of another module's private names."""

import ast
import re
from graphlib import TopologicalSorter
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
KEBAB_CASE = r"[a-z0-9]+(-[a-z0-9]+)*"
MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): list(
        ast.walk(ast.parse(path.read_text("utf-8")))
    )
    for path in (ROOT / "inventory").rglob("*.py")
}


def imports(nodes):
    """Each module and name that is imported anywhere in a file, inside functions too."""
    for node in nodes:
        if isinstance(node, ast.Import):
            yield from ((alias.name, "") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            for alias in node.names:
                is_module = f"{node.module}.{alias.name}" in MODULES
                yield (f"{node.module}.{alias.name}", "") if is_module else (node.module, alias.name)


def is_private(name):
    return name.startswith("_") and not name.endswith("__")


def test_no_files_import_each_other_in_a_circle():
    graph = {
        name: {module for module, _ in imports(nodes) if module in MODULES} for name, nodes in MODULES.items()
    }
    assert len(list(TopologicalSorter(graph).static_order())) == len(MODULES)  # a cycle raises CycleError


def test_no_module_uses_anothers_private_names():
    borrowed = []
    for module, nodes in MODULES.items():
        attributes = [node for node in nodes if isinstance(node, ast.Attribute)]
        own = {
            node.attr
            for node in attributes
            if isinstance(node.value, ast.Name) and node.value.id in ("self", "cls")
        }
        used = {node.attr for node in attributes} - own - {"_replace", "_asdict", "_fields"}
        borrowed += [
            (module, name) for name in used | {name for _, name in imports(nodes)} if is_private(name)
        ]
    assert borrowed == []


def test_every_notice_has_a_code_in_kebab_case():
    faulty = []
    for module, nodes in MODULES.items():
        for call in (n for n in nodes if isinstance(n, ast.Call) and getattr(n.func, "id", "") == "notify"):
            code = next((keyword.value for keyword in call.keywords if keyword.arg == "code"), None)
            is_misspelt = isinstance(code, ast.Constant) and not re.fullmatch(KEBAB_CASE, code.value)
            if code is None or is_misspelt or len(call.args) != 1 or isinstance(call.args[0], ast.Starred):
                faulty.append((module, call.lineno))
    assert faulty == []

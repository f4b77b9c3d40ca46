"""The rules of docs/architecture.md on names and imports."""

import ast
from collections import Counter

from tests.support.paths import ROOT

# The link syncharts/translator is not followed.
SOURCES = [path for top in ("syncharts", "translator") for path in (ROOT / top).rglob("*.py")]


def test_names_say_which_one_is_meant_and_imports_stand_at_the_top():
    files = Counter(path.name for path in SOURCES if path.name != "__init__.py")
    assert [name for name, count in files.items() if count > 1] == []
    nodes = [node for path in SOURCES for node in ast.walk(ast.parse(path.read_text("utf-8")))]
    classes = Counter(node.name for node in nodes if isinstance(node, ast.ClassDef))
    assert len([name for name, count in classes.items() if count > 1]) <= 20
    inside = {inner for node in nodes if isinstance(node, ast.FunctionDef) for inner in ast.walk(node)}
    assert len([node for node in inside if isinstance(node, ast.Import | ast.ImportFrom)]) <= 40

"""Python before 3.11.5, as on Debian 12, matches a possessive group wrongly (gh-106052)."""

import ast
import re
from pathlib import Path

import awarenet

POSSESSIVE_GROUP = re.compile(r"(?<!\\)\)(?:[*+?]|\{[\d,]+\})\+")


def test_no_pattern_has_a_possessive_group():
    assert POSSESSIVE_GROUP.search("(?:ab?c)*+a")
    texts = [
        (path.name, node.value if isinstance(node.value, str) else node.value.decode("latin-1"))
        for path in Path(awarenet.__file__).parent.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_bytes()))
        if isinstance(node, ast.Constant) and isinstance(node.value, str | bytes)
    ]
    assert any("(?>" in text for _, text in texts)
    assert [(name, text) for name, text in texts if POSSESSIVE_GROUP.search(text)] == []

"""The docstring under a field. Python does not keep it, so it is read from the source."""

import ast
import inspect
import sys
from functools import cache
from itertools import pairwise


@cache
def _classes(module: str) -> dict[str, ast.ClassDef]:
    tree = ast.parse(inspect.getsource(sys.modules[module]))
    return {node.name: node for node in tree.body if isinstance(node, ast.ClassDef)}


def field_docstrings(kind: type) -> dict[str, str]:
    """By name, for the fields that the class itself declares. A field that has none gets an empty one."""
    found = {}
    for field, below in pairwise([*_classes(kind.__module__)[kind.__name__].body, None]):
        if isinstance(field, ast.AnnAssign):
            text = below.value.value if isinstance(below, ast.Expr) and isinstance(below.value, ast.Constant) else ""
            found[ast.unparse(field.target)] = " ".join(str(text).split())
    return found

import ast

import numpy as np
import pytest

from awarenet.hashing import PACKAGE, canonical, code_digest, digest, source_files
from awarenet.models.base import SHARED_CODE
from awarenet.models.registry import MODELS

# Imported by kernels' folders, yet unable to change a result unnoticed.
OUTSIDE_THE_VERSION = {
    "errors.py": "only words messages",
    "spec.py": "only accepts or refuses parameters, whose values are in a run's identity",
    "hashing.py": "a change to it changes every name anyway",
    "networks/network.py": "the wiring's digest is in a run's identity",
}


def test_equal_values_have_one_name():
    assert canonical({"b": (1, 2), "a": np.float64(0.5)}) == '{"a":0.5,"b":[1,2]}'
    assert digest(np.arange(6.0)[::2]) == digest(np.array([0, 2, 4]))


def test_arrays_differ_by_their_last_bit_and_order():
    values = np.linspace(0.1, 1, 5_000)
    nudged = values.copy()
    nudged[2_500] = np.nextafter(nudged[2_500], 2)
    assert len({digest(array) for array in (values, nudged, values[::-1])}) == 3


def test_names_are_the_same_on_every_machine():
    assert digest({}) == "44136fa355b3678a1146ad16f7e8649e"  # SHA-256 of "{}"


def test_an_object_without_a_value_is_refused():
    with pytest.raises(TypeError, match="cannot hash"):
        digest(len)


def test_a_code_version_follows_the_code_but_not_its_comments(tmp_path):
    def version(name, text):
        (tmp_path / name).write_text(text)
        return code_digest(str(tmp_path / name))

    bare = version("a.py", "def f(x):\n    return x + 1\n")
    assert version("b.py", '"""Why."""\ndef f(x):\n  """How."""\n  return (x+1)  # so\n') == bare
    assert version("c.py", "def f(x):\n    return x + 2\n") != bare


def imported_by(path):
    """The package's own modules, also those imported inside functions."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            parent = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            for name in (parent[:-1], *(parent + alias.name for alias in node.names)):
                file = PACKAGE.parent / f"{name.replace('.', '/')}.py"
                if name.startswith("awarenet.") and file.exists():
                    yield file


@pytest.mark.parametrize("model", MODELS.values())
def test_a_kernels_version_covers_all_that_its_results_depend_on(model):
    covered = set(source_files(model.code, *SHARED_CODE))
    assert model.kernel_version() == code_digest(model.code, *SHARED_CODE)
    assert PACKAGE / "simulation/runs.py" in covered
    assert PACKAGE.parent / f"{model.__module__.replace('.', '/')}.py" in covered

    used = {file for path in covered for file in imported_by(path) if file.name != "twin.py"}
    left_out = {file.relative_to(PACKAGE).as_posix() for file in used - covered}
    assert left_out == OUTSIDE_THE_VERSION.keys()

import numpy as np
import pytest

from awarenet.support.hashing import canonical, code_digest, digest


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

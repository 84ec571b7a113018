"""Our HDF5 files: versioned, checksummed and written whole. See docs/stored-format.md."""

import hashlib
import io
import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from awarenet.support.errors import AwarenetError
from awarenet.support.hashing import canonical
from awarenet.support.output import write_bytes
from awarenet.version import __version__

FORMAT_VERSION = 1
_COMPRESS_FROM_BYTES = 4096

Arrays = dict[str, NDArray[Any]]


class Damaged(AwarenetError):
    """The file is truncated or corrupt. Whoever needs it makes it again."""


def write(
    path: Path, kind: str, about: Mapping[str, Any], arrays: Arrays, compress: bool = True
) -> None:
    """`about` is stored as JSON, and arrays of text as UTF-8."""
    if path.exists():
        refuse_if_newer(path)
    # Built in memory: HDF5 copes badly with a full disk, and its locks with network file systems.
    # The 1.10 layout puts checksums on HDF5's own structures.
    buffer = io.BytesIO()
    with h5py.File(buffer, "w", libver=("v110", "v110")) as file:
        file.attrs["format_version"] = FORMAT_VERSION
        file.attrs["kind"] = np.bytes_(kind)
        file.attrs["awarenet_version"] = np.bytes_(__version__)
        for name, array in {"about": np.array(canonical(about)), **arrays}.items():
            if array.dtype.kind in "UO":
                array = np.char.encode(array.astype(str), "utf-8")
            is_large = compress and array.ndim and array.nbytes >= _COMPRESS_FROM_BYTES
            options = {
                "compression": "gzip",
                "compression_opts": 1,
                "shuffle": array.dtype.kind != "S",
            }
            dataset = file.create_dataset(name, data=array, **(options if is_large else {}))
            dataset.attrs["sha256"] = np.bytes_(_checksum(array))
    write_bytes(path, buffer.getbuffer())


class Reader:
    def __init__(self, file: h5py.File) -> None:
        self._file = file

    @property
    def about(self) -> Any:
        return json.loads(str(self.array("about")))

    def names(self, group: str = "/") -> list[str]:
        return list(self._file[group]) if group in self._file else []

    def array(self, name: str) -> NDArray[Any]:
        dataset = self._file[name]
        array = np.asarray(dataset[()], dataset.dtype)
        if _checksum(array).encode() != dataset.attrs["sha256"]:
            raise ValueError(f"the checksum of {name} is wrong")
        return np.char.decode(array, "utf-8") if array.dtype.kind == "S" else array

    def group(self, group: str) -> Arrays:
        return {name: self.array(f"{group}/{name}") for name in self.names(group)}


@contextmanager
def reading(path: Path, kind: str | None) -> Iterator[Reader]:
    """Raises FileNotFoundError, `Damaged`, or a plain AwarenetError for a file to be left alone."""
    try:
        with h5py.File(path, "r", locking=False) as file:
            if (found := int(file.attrs["format_version"])) > FORMAT_VERSION:
                raise AwarenetError(
                    f"{path} has format version {found}, and awarenet {__version__} reads up to "
                    f"{FORMAT_VERSION}. Upgrade awarenet, or choose another `results` folder"
                )
            if kind and file.attrs["kind"].decode() != kind:
                raise ValueError(f"it does not hold {kind}")
            yield Reader(file)
    except (AwarenetError, FileNotFoundError):
        raise
    except PermissionError:
        raise AwarenetError(f"{path}: permission denied") from None
    except (OSError, KeyError, ValueError, RuntimeError, TypeError) as error:
        raise Damaged(f"{path} is damaged ({error})") from None


def refuse_if_newer(path: Path) -> None:
    try:
        with reading(path, None):
            pass
    except (Damaged, FileNotFoundError):
        pass


def _checksum(array: NDArray[Any]) -> str:
    return hashlib.sha256(array.tobytes()).hexdigest()

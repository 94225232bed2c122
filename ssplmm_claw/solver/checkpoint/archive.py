"""The container: an uncompressed npz, whose zip comment is the SHA-256 of all bytes before it.

A *field* is an array over the whole grid, in Fortran order. No rank ever holds more of one than
its own share and a slab of it.
"""

import glob
import hashlib
import os
import secrets
import shutil
import struct
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from math import prod
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy

from ..._types import Array
from ..context import Context
from ..grid.cells import Cells

_DIGEST_BYTES = 64
_SLAB = 1 << 16  # values


class Damaged(ValueError):
    """The file is not as it was written."""


def write(
    path: Path,
    small: Mapping[str, Any],
    fields: Mapping[str, Array],
    context: Context,
    whole: tuple[int, ...],
) -> None:
    """``fields`` are flat. The old file stays whole until the new one, on disk, takes its name."""
    ranks, cells = context.ranks, context.cells
    token = int(ranks.gather([secrets.randbits(48)])[0, 0])
    boxes = ranks.gather([*cells.offset, *cells.shape[1:]]).astype(int).reshape(ranks.size, 2, -1)
    folder = path.with_name(f".{path.name}.partial-{token:x}")
    try:
        with ranks.together():
            folder.mkdir(parents=True, exist_ok=True)
            for name, values in fields.items() if ranks.rank else ():
                values.tofile(folder / f"{name}.{ranks.rank}")
        with ranks.together():
            if ranks.rank == 0:
                with open(folder / "new", "w+b") as file:
                    _write_members(file, small, fields, folder, boxes, whole)
                    _seal(file)
                os.replace(folder / "new", path)
                _sync_folder(path.parent)
    finally:
        if ranks.rank == 0:  # with those that killed writers left behind
            for stale in path.parent.glob(glob.escape(f".{path.name}.partial-") + "*"):
                shutil.rmtree(stale, ignore_errors=True)


def _write_members(
    file: IO[bytes],
    small: Mapping[str, Any],
    fields: Mapping[str, Array],
    folder: Path,
    boxes: Any,
    whole: tuple[int, ...],
) -> None:
    with zipfile.ZipFile(file, "w") as archive:
        archive.comment = b" " * _DIGEST_BYTES
        for name, array in small.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                npy.write_array(member, np.asarray(array), version=(1, 0), allow_pickle=False)
        for name, own in fields.items():
            shape = (own.size // int(boxes[0, 1].prod()), *whole)
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                npy.write_array_header_1_0(
                    member, {"descr": "<f8", "fortran_order": True, "shape": shape}
                )
                for first, last in _slabs(shape, 0, shape[-1]):
                    slab = np.empty((*shape[:-1], last - first), "<f8", order="F")
                    for rank, box in enumerate(boxes):
                        _fill(slab, first, box, folder / f"{name}.{rank}" if rank else own)
                    member.write(slab.T.data)


def _fill(slab: Array, first: int, box: Any, source: Path | Array) -> None:
    """Copy in what one rank has of the slab that begins at plane ``first``."""
    lower, sizes = box.tolist()
    begin, end = max(first, lower[-1]), min(first + slab.shape[-1], lower[-1] + sizes[-1])
    if begin < end:
        shape = (len(slab), *sizes[:-1], end - begin)
        start, count = (begin - lower[-1]) * prod(shape[:-1]), prod(shape)
        if isinstance(source, Path):
            part = np.fromfile(source, count=count, offset=8 * start)
        else:
            part = source[start : start + count]
        inside = [slice(a, a + n) for a, n in zip(lower[:-1], sizes, strict=False)]
        slab[:, *inside, begin - first : end - first] = part.reshape(shape, order="F")


def _slabs(shape: tuple[int, ...], begin: int, end: int) -> Iterator[tuple[int, int]]:
    planes = max(1, min(_SLAB // prod(shape[:-1]), shape[-1] // 8))
    return ((first, min(first + planes, end)) for first in range(begin, end, planes))


def _seal(file: IO[bytes]) -> None:
    file.write(_digest(file))
    file.flush()
    os.fsync(file.fileno())


def _digest(file: IO[bytes]) -> bytes:
    """Leaves the file at the place of the stored digest."""
    remaining, digest = file.seek(0, os.SEEK_END) - _DIGEST_BYTES, hashlib.sha256()
    file.seek(0)
    while remaining > 0:
        digest.update(file.read(min(remaining, _SLAB)))
        remaining -= _SLAB
    return digest.hexdigest().encode()


def _sync_folder(folder: Path) -> None:
    with suppress(OSError):  # not every system can
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


class Reader:
    """Checks each size that the file declares before it allocates anything."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file, self._size = file, file.seek(0, os.SEEK_END)
        with as_damage():
            self._members = {info.filename: info for info in zipfile.ZipFile(file).infolist()}

    def verify(self) -> None:
        if _digest(self._file) != self._file.read():
            raise Damaged("its checksum is wrong")

    def small(self, name: str) -> Any:
        shape, is_fortran, dtype = self._seek(name)
        values = np.frombuffer(self._file.read(prod(shape) * dtype.itemsize), dtype)
        return values.reshape(shape, order="F" if is_fortran else "C").copy()

    def field(self, name: str, count: int, cells: Cells, whole: tuple[int, ...]) -> Array:
        """This rank's share, flat."""
        shape, lower, sizes = (count, *whole), cells.offset.tolist(), cells.shape[1:]
        if self._seek(name) != (shape, True, np.dtype("<f8")):
            raise Damaged(f"{name} does not have the shape {shape}")
        plane, own = 8 * prod(shape[:-1]), np.empty(count * prod(sizes))
        inside = [slice(a, a + n) for a, n in zip(lower[:-1], sizes, strict=False)]
        self._file.seek(lower[-1] * plane, os.SEEK_CUR)
        for first, last in _slabs(shape, 0, sizes[-1]):
            slab = np.frombuffer(self._file.read((last - first) * plane), "<f8")
            part = slab.reshape((*shape[:-1], -1), order="F")[:, *inside]
            own.reshape((count, *sizes), order="F")[..., first:last] = part
        return own

    def _seek(self, name: str) -> tuple[tuple[int, ...], bool, Any]:
        """To a member's values. Returns their shape, whether in Fortran order, and type."""
        with as_damage():
            info = self._members[f"{name}.npy"]
            self._file.seek(info.header_offset + 26)  # the lengths of the name and the extra field
            self._file.seek(sum(struct.unpack("<HH", self._file.read(4))), os.SEEK_CUR)
            npy.read_magic(self._file)
            shape, is_fortran, dtype = npy.read_array_header_1_0(self._file)
        room = self._size - self._file.tell()
        if (
            dtype.kind not in "biufc"
            or min(shape, default=0) < 0
            or prod(shape) * dtype.itemsize > room
        ):
            raise Damaged(f"{name} declares more numbers than it holds")
        return shape, is_fortran, dtype


@contextmanager
def as_damage() -> Iterator[None]:
    """Whatever goes wrong in making sense of the file's bytes."""
    try:
        yield
    except (Damaged, MemoryError):
        raise
    except Exception as error:
        raise Damaged(f"{type(error).__name__}: {error}") from None

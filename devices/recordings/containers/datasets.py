"""Careful access to an HDF5 file through h5py: within the size limit, and within that one file."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from math import prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from devices.recordings.containers.isolation import confine
from devices.recordings.containers.source import NUMBER_BYTES, Allowance, Source
from devices.recordings.containers.tree import Group, Node, Numbers, Unread, is_table
from devices.text import text_of

_ELSEWHERE = Unread("is kept in another file. Name that file, or save all in one.")
_NO_FILTER = Unread("is packed by a plug-in, such as Blosc. Save it with gzip or with no packing.")


@contextmanager
def opened(source: Source) -> Iterator[Any]:
    import h5py

    confine(source.allowance.largest_bytes // 8)  # arrays grow far less than the cap allows for
    # Given an open file, the library takes no lock and can reach no other file.
    with source.path.open("rb") as raw, h5py.File(raw, "r") as file:
        yield file


def members(group: Any) -> dict[str, Any]:
    """Groups and datasets. A soft link is left out, since what it names is met anyway."""
    import h5py

    found: dict[str, Any] = {}
    for key in group:
        stored = key if isinstance(key, bytes) else key.encode(errors="surrogateescape")
        kind = group.id.links.get_info(stored).type
        if kind == h5py.h5l.TYPE_HARD and not isinstance(item := group[key], h5py.Datatype):
            found[_text(stored)] = item
        elif kind == h5py.h5l.TYPE_EXTERNAL:
            found[_text(stored)] = _ELSEWHERE
    return found


def load(dataset: Any, allowance: Allowance) -> NDArray[Any] | Unread:
    import h5py

    if dataset.is_virtual or dataset.external:
        return _ELSEWHERE
    settings = dataset.id.get_create_plist()
    filters = [settings.get_filter(n)[0] for n in range(settings.get_nfilters())]
    if not all(map(h5py.h5z.filter_avail, filters)):
        return _NO_FILTER
    # By its shape, since a dataset that is packed or was never written takes little room.
    allowance.check(prod(dataset.chunks or ()) * dataset.dtype.itemsize)
    allowance.spend(prod(dataset.shape) * _item_bytes(dataset.dtype))
    return np.asarray(dataset[()])


def attributes(item: Any) -> Group:
    about: Group = {}
    for name in item.attrs:
        with suppress(OSError, TypeError):  # of a type that h5py does not know
            about[_text(name)] = plain_node(np.asarray(item.attrs[name]))
    return about


def plain_node(values: NDArray[Any]) -> Node:
    if is_table(values.shape, values.dtype):
        return Numbers(values.squeeze())
    if all(isinstance(each, str | bytes) for each in values.flat):
        decoded = cache(_text)  # a column of labels has few that differ
        return [decoded(each) for each in values.flat]
    return None


def _item_bytes(dtype: np.dtype[Any]) -> int:
    if dtype.names:
        return max(dtype.itemsize, sum(_item_bytes(dtype[name]) for name in dtype.names))
    return max(dtype.itemsize, NUMBER_BYTES * prod(dtype.shape))


def _text(stored: str | bytes) -> str:
    data = stored if isinstance(stored, bytes) else stored.encode(errors="surrogateescape")
    return (text_of(data.partition(b"\0")[0]) or "").strip()

"""The kinds of file that `load`, the upload page and the API accept."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from django_stubs_ext import StrOrPromise

from apps.core.access import Roles
from apps.core.files.reader import Field, Sheet

FILE_KINDS: dict[str, "FileKind"] = {}


@dataclass
class Loaded:
    added: int = 0
    corrections: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


# Saves a sheet's new rows, or rejects the bad ones and calls `require_clean`. The flag says whether the file may
# replace values that no cleared day has used.
Loader = Callable[[Sheet, bool], Loaded]


@dataclass(frozen=True)
class FileKind:
    name: str
    label: StrOrPromise
    fields: Sequence[Field]
    roles: Roles  # who may upload it; the command line may load every kind
    load: Callable[[Any, bool], Loaded]
    read: Callable[[bytes], Any] | None = None  # for a file that is no table; None leaves it to the shared reader


def file_kind(
    name: str, label: StrOrPromise, roles: Roles, *fields: Field, read: Callable[[bytes], Any] | None = None
) -> Callable[[Loader], Loader]:
    def register(load: Loader) -> Loader:
        FILE_KINDS[name] = FileKind(name, label, fields, roles, load, read)
        return load

    return register


def some_of(names: Iterable[object], most: int = 8) -> str:
    """For a message: the first few in order, and how many more there are."""
    ordered = sorted(map(str, names))
    return ", ".join(ordered[:most]) + (f" and {len(ordered) - most:,} more" if len(ordered) > most else "")

"""Takes sequences in the forms that people hold them in. Biopython's are known by their attributes, not imported."""

import os
from collections.abc import Iterable, Mapping
from typing import Any, Protocol, SupportsBytes, TypeAlias

from ._errors import ArgumentError, InputError


class SequenceRecord(Protocol):
    """Such as Biopython's SeqRecord."""

    @property
    def id(self) -> Any: ...

    @property
    def seq(self) -> Any: ...


Contig: TypeAlias = str | bytes | bytearray | memoryview | SupportsBytes | SequenceRecord
Sequence: TypeAlias = Contig | Iterable[Contig] | Mapping[str, Contig]
# A record has a name, which may be empty, and symbols.
Record: TypeAlias = tuple[str, str | bytes]


def is_record(value: object) -> bool:
    return hasattr(value, "seq") and hasattr(value, "id")


def records_of(sequence: Any, name: str) -> list[Record]:
    """At least one record. Messages call the sequence `name`."""
    if _is_contig(sequence) or not isinstance(sequence, Iterable):
        return [_record_of(sequence, name)]
    if isinstance(sequence, Mapping):
        records = [(str(key), _record_of(contig, name)[1]) for key, contig in sequence.items()]
    else:
        records = [_record_of(contig, name) for contig in sequence]
    return records or [("", "")]


def _is_contig(value: object) -> bool:
    if isinstance(value, (str, bytes, bytearray, memoryview)) or is_record(value):
        return True
    return hasattr(value, "__bytes__") and not isinstance(value, os.PathLike)


def _record_of(contig: Any, name: str) -> Record:
    if isinstance(contig, (str, bytes)):
        return "", contig
    if is_record(contig):
        return str(contig.id), _record_of(contig.seq, name)[1]
    if not _is_contig(contig):
        raise ArgumentError(f"{name}: a sequence must be str, bytes, a Seq or SeqRecord, or a list of those, "
                            f"and not {type(contig).__name__}")
    try:
        return "", bytes(contig)
    except ValueError as error:  # A GenBank record may give a length and no symbols.
        raise InputError(f"{name}: {error}") from None

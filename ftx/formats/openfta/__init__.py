"""OpenFTA trees (`.fta`) with their databases of primary events (`.ped`)."""

from ftx.formats.openfta.reader import read

__all__ = ["read"]

"""Results and decks of MSC Nastran, NX (Simcenter) Nastran and OptiStruct."""

from lifemap.readers.results.nastran.deck import read_deck
from lifemap.readers.results.nastran.h5 import read_h5
from lifemap.readers.results.nastran.op2 import read_op2
from lifemap.readers.results.nastran.punch import read_punch

__all__ = ["read_deck", "read_h5", "read_op2", "read_punch"]

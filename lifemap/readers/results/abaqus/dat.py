"""Read the stress tables that *EL PRINT writes into a .dat file, Abaqus's or CalculiX's."""

import re
from pathlib import Path

from lifemap.data.model import Model
from lifemap.errors import InputError
from lifemap.readers.options import ReadOptions
from lifemap.readers.results.abaqus import dat_abaqus, dat_calculix
from lifemap.readers.results.abaqus.printed import Printout

_NASTRAN = re.compile(r"\n(?:BEGIN BULK|CEND|GRID[ ,*])", re.IGNORECASE)


def read_dat(path: Path, options: ReadOptions) -> Model:
    """The stresses of every printed increment and mode, on the mesh of the deck."""
    printout = Printout(path)
    if dat_calculix.HEADING.search(printout.text):
        return dat_calculix.read(printout, options)
    if dat_abaqus.HEADING.search(printout.text):
        return dat_abaqus.read(printout, options)
    if _NASTRAN.search(printout.text):
        raise InputError(
            f"{path} is a Nastran deck, which holds a model but no stresses. Give the result "
            "file (.op2, .h5 or .pch), and this one with --mesh if asked for."
        )
    raise InputError(
        f"{path} holds no table of stresses as Abaqus or CalculiX prints it. Add *EL PRINT with "
        "the variable S to the step, or give the .fil or .frd of the run."
    )

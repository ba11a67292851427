"""Nastran's binary OUTPUT2 results."""

import re
from functools import partial
from pathlib import Path

import numpy as np

from lifemap.data.model import Model
from lifemap.errors import InputError
from lifemap.readers.options import ReadOptions
from lifemap.readers.results.nastran import results as found
from lifemap.readers.results.nastran.assemble import assemble
from lifemap.readers.results.nastran.op2_geometry import op2_geometry
from lifemap.readers.results.nastran.op2_records import Op2File, Record
from lifemap.readers.results.nastran.pairing import structure_for
from lifemap.readers.results.nastran.results import Results, Step
from lifemap.readers.results.nastran.stresses import Layout, StressTable, decode, layout_of

_STRESS_TABLE = re.compile(r"OES[12]?(X1?|C|S)?")
_RANDOM_TABLE = re.compile(r"OES.*(PSD|RMS|NO|ATO|CRM).*")
_HEADER_WORDS = 146
_STRESS_CODE = 5
_COMPLEX_BIT, _SORT2_BIT, _RANDOM_BIT = 1, 2, 4
_STRAIN_BITS, _MATERIAL_AXES_BIT = 0b1010, 0b10000


def read_op2(path: Path, options: ReadOptions) -> Model:
    """Read the stresses of an OP2 file, on its own geometry or on that of a deck."""
    file = Op2File(path)
    results = op2_results(file)
    structure = structure_for(path, op2_geometry(file, path), options)
    return assemble(path, results, structure, options)


def op2_results(file: Op2File) -> Results:
    """The file's stress tables, in which headers and data alternate."""
    results = Results()
    if not file.closed:
        results.warnings.append(
            "The OP2 file lacks its end mark. Check that the run finished and no case is missing."
        )
    for name, records in file.tables:
        if name.startswith("OSTR") or name == "OES1A":
            results.pass_over(found.STRAINS)
        elif name.startswith("OES"):
            for header, data in zip(records[::2], records[1::2], strict=False):
                if file.size(data):
                    _add_table(results, file, name, file.words(header), data)
    results.finish()
    return results


def _add_table(
    results: Results, file: Op2File, name: str, header: np.ndarray, data: Record
) -> None:
    if len(header) != _HEADER_WORDS:
        if _STRESS_TABLE.fullmatch(name):
            raise _damaged(name, f"a header of {len(header)} words")
        return results.pass_over(f"the table {name}")
    approach, code, element_type, subcase, fifth, *_, width, flags = header[:11].tolist()
    analysis, sort = approach // 10, code // 1000
    if reason := _reason_to_pass(name, analysis, code, flags):
        return results.pass_over(reason)
    layout = layout_of(element_type, width)
    if layout is None:
        return results.pass_over_type(element_type)
    if file.size(data) % width:
        raise _damaged(name, f"{file.size(data)} words in rows of {width}")
    step = Step(subcase, analysis, fifth if analysis in found.MODAL else _real(file, header, 4))
    material = bool(flags & _MATERIAL_AXES_BIT)
    if sort & _SORT2_BIT:
        rows = file.words(data).reshape(-1, width)
        label, reals = _label(file, header), rows.view(file.real)
        return results.add_history(step, label, layout, material, fifth // 10, rows, reals)
    return results.add(step, _label(file, header), partial(_load, file, data, layout, material))


def _reason_to_pass(name: str, analysis: int, code: int, flags: int) -> str | None:
    sort, content = divmod(code, 1000)
    if sort & _RANDOM_BIT or content > 100 or _RANDOM_TABLE.fullmatch(name):
        return found.RANDOM
    if sort & _COMPLEX_BIT or analysis in found.COMPLEX_ANALYSES:
        return found.COMPLEX
    if name.startswith("OESNL"):
        return found.NONLINEAR
    if name.startswith(("OESRT", "OESCP")):
        return found.PLIES
    if content != _STRESS_CODE or not _STRESS_TABLE.fullmatch(name):
        return f"the table {name}"
    return found.STRAINS if flags & _STRAIN_BITS else None


def _real(file: Op2File, header: np.ndarray, word: int) -> float:
    return float(np.nan_to_num(header.view(file.real)[word]))


def _label(file: Op2File, header: np.ndarray) -> str:
    """The subcase's LABEL, or else its SUBTITLE, or else its TITLE."""
    texts = [file.text(header[start : start + 32]) for start in (114, 82, 50)]
    texts = [re.sub(r"\s*SUBCASE \d+\b.*", "", text) for text in texts]
    return next((text for text in texts if text and text.isprintable()), "")


def _load(file: Op2File, data: Record, layout: Layout, material: bool) -> StressTable:
    rows = file.words(data).reshape(-1, layout.width)
    elements = rows[:, 0].astype(np.int64) // 10  # the last digit names the output device
    return decode(layout, elements, rows, rows.view(file.real), material)


def _damaged(name: str, what: str) -> InputError:
    return InputError(f"the table {name} is damaged: it has {what}. Write the file again.")

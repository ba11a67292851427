"""Synthetic decks and results in Abaqus's formats, with stresses known in closed form."""

import struct
from itertools import product

import numpy as np

from lifemap.data.cells import SHAPES, TYPE_NUMBERS

HEX_CORNERS = np.array(
    [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)]
)
LOW, HIGH = (1 - 3**-0.5) / 2, (1 + 3**-0.5) / 2
HEX_POINTS = np.array([(x, y, z) for z, y, x in product((LOW, HIGH), repeat=3)])
ABAQUS_ORDER = [0, 1, 2, 3, 5, 4]
_PIECES = {
    "hexahedron": [range(8)],
    "wedge": [(0, 1, 2, 4, 5, 6), (0, 2, 3, 4, 6, 7)],
    "tetra": [(0, 1, 2, 6), (0, 2, 3, 6), (0, 3, 7, 6), (0, 7, 4, 6), (0, 4, 5, 6), (0, 5, 1, 6)],
    "quad": [range(4)],
    "triangle": [(0, 1, 2), (0, 2, 3)],
}


def field(points):
    """[..., 6] a linear stress field whose components all differ: xx, yy, zz, xy, yz, xz."""
    slopes = np.array([[9, -2, 4, 1, 0, 3], [1, 7, -5, 2, 6, 0], [-3, 2, 8, 5, 1, -4]])
    return np.array([100, -60, 30, 21, 12, -7]) + np.asarray(points) @ slopes


def in_axes(stress, axes):
    """One global tensor in the axes that are the rows of `axes`."""
    xx, yy, zz, xy, yz, xz = stress
    local = np.array(axes) @ [[xx, xy, xz], [xy, yy, yz], [xz, yz, zz]] @ np.transpose(axes)
    return local[(0, 1, 2, 0, 1, 0), (0, 1, 2, 1, 2, 2)]


def grid(shape="hexahedron", size=(2, 1, 1)):
    """The points and the cells, from 0, of a row of unit cubes or squares."""
    index, cells = {}, []
    for origin in product(*map(range, size)):
        for piece in _PIECES[shape.rstrip("0123456789")]:
            corners = origin + HEX_CORNERS[list(piece)]
            between = [corners[list(e)].mean(axis=0) for e in SHAPES[TYPE_NUMBERS[shape]].between]
            cells.append([index.setdefault(tuple(p), len(index)) for p in [*corners, *between]])
    return np.array(list(index), dtype=float), np.array(cells)


def mesh_cards(points, cells, kind):
    lines = ["*Node, nset=N"]
    lines += [f"{n}, {x:.15g}, {y:.15g}, {z:.15g}" for n, (x, y, z) in enumerate(points, 1)]
    lines.append(f"*Element, type={kind}, elset=E")
    for number, nodes in enumerate(cells, 1):
        words = [str(word) for word in (number, *(nodes + 1))]
        lines.append(",\n".join(", ".join(words[at : at + 16]) for at in range(0, len(words), 16)))
    return "\n".join(lines) + "\n"


def write(path, text):
    path.write_text(text)
    return path


def mesh_records(points, cells, kind):
    records = [(1921, "6.23-1", "01-Jan-2", "026", "12:00:00", len(cells), len(points), 1.0)]
    records += [(1900, n, kind, *map(int, nodes + 1)) for n, nodes in enumerate(cells, 1)]
    records += [(1901, n, *point) for n, point in enumerate(points, 1)]
    return [*records, (2001,)]


def increment(records, step=1, number=1, procedure=1):
    start = (2000, float(step), 1.0, 0.0, 0.0, procedure, step, number, 0, 0.0, 0.0, 1.0)
    return [start, (1911, 0, "", ""), *records, (2001,)]


def stress_records(owner, place, values, location=0, section=0):
    """`values` in Abaqus's order: 3, 4 or 6 of them."""
    direct, shear = {3: (2, 1), 4: (3, 1), 6: (3, 3)}[len(values)]
    header = (1, int(owner), int(place), section, location, "", direct, shear, 0, 0)
    return [header, (11, *map(float, values))]


def hex_stresses(points, cells, scale=1.0):
    return [
        record
        for number, nodes in enumerate(cells, 1)
        for point, at in enumerate(points[nodes[0]] + HEX_POINTS, 1)
        for record in stress_records(number, point, scale * field(at)[ABAQUS_ORDER])
    ]


def binary_fil(records):
    data = bytearray()
    for record in records:
        padding = -(len(data) // 8 + 2) % 512 if record[0] == 2001 else 0
        for word in (len(record) + 1 + padding, *record, *[0] * padding):
            if isinstance(word, str):
                data += word.ljust(8).encode()
            else:
                data += struct.pack("<d" if isinstance(word, float) else "<q", word)
    mark = struct.pack("<i", 4096)
    return b"".join(mark + data[at : at + 4096] + mark for at in range(0, len(data), 4096))


def ascii_fil(records):
    text = ""
    for record in records:
        text += "*"
        for word in (len(record) + 1, *record):
            if isinstance(word, str):
                text += f"A{word:8}"
            elif isinstance(word, float):
                digits = f"{word:.15E}"
                text += "D" + digits.replace("E", "D" if digits[-4] == "E" else "").rjust(22)
            else:
                text += f"I{len(str(word)):2}{word}"
        if record[0] == 2001:
            text += " " * (-len(text) % 80 + 80)
    return "".join(text[at : at + 80] + "\n" for at in range(0, len(text), 80)).encode()


def report(
    labels, columns, rows, *, owner="part: PART-1-1", frame=None, step="Step-1", where=("",)
):
    """A field report. `columns` are pairs of a variable and the number of its location."""
    lines = ["*" * 80, "Field Output Report, written Thu Jan 01 12:00:00 2026", "", "Source 1"]
    lines += ["---------", "", "   ODB: job.odb", f"   Step: {step}"]
    lines += [f"   Frame: {frame or 'Increment      1: Step Time =    1.000'}", ""]
    lines += [f"Loc {n} : Values from source 1{words}" for n, words in enumerate(where, 1)]
    lines += ["", f"Field Output reported at nodes for {owner}", ""]
    first = [*labels, *(f"S.{name}" for name, _ in columns)]
    second = ["Pt" if name == "Int" else "Label" for name in labels]
    second += [f"@Loc {location}" for _, location in columns]
    lines += ["".join(f"{word:>20}" for word in line) for line in (first, second)]
    lines.append("-" * 20 * len(first))
    lines += ["".join(f"{value:20.10g}" for value in row) for row in rows]
    return "\n".join(lines) + "\n\n\n  Minimum   1.   2.\n      At Node   1   2\n\n"

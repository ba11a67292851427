"""Two synthetic bricks with a linear stress field, in the forms that several tests use."""

from hypothesis import strategies as st

from tests.readers.results.abaqus import made
from tests.readers.results.abaqus.made import ABAQUS_ORDER, field

POINTS, CELLS = made.grid()
CARDS = made.mesh_cards(POINTS, CELLS, "C3D8")
SIX = [(name, 1) for name in ("S11", "S22", "S33", "S12", "S13", "S23")]
AT_NODES = [(n, *field(point)[ABAQUS_ORDER]) for n, point in enumerate(POINTS, 1)]
AT_ELEMENT_NODES = [(e, *AT_NODES[n]) for e, nodes in enumerate(CELLS, 1) for n in sorted(nodes)]
AT_POINTS = [
    (e, n, *field(at)[ABAQUS_ORDER])
    for e, nodes in enumerate(CELLS, 1)
    for n, at in enumerate(POINTS[nodes[0]] + made.HEX_POINTS, 1)
]
SHELLS = made.mesh_cards(*made.grid("quad", (1, 1, 1)), "S4R")
MESH = made.mesh_records(POINTS, CELLS, "C3D8")
SQUARE = "*Node\n1, 0, 0\n2, 1, 0\n3, 1, 1\n7, 0, 1\n*Element, type=S4R, elset=All\n5, 1, 2, 3, 7\n"
ASSEMBLY = f"""*Heading
 two plates
*Part, name="A plate"
{SQUARE}*Nset, nset=Edge, generate
1, 2
*Shell Section, elset=all, material=Steel
2., 5
*End Part
*Assembly, name=Assembly
*Instance, name=Left, part="A plate"
*End Instance
*Instance, name=Right,
 part="a plate"
 10., 0., 0.
 10., 0., 0., 10., 0., 1., 90.
*End Instance
*Node
1, 5., 5., 5.
*Element, type=CONN3D2
1, Left.2, Right.1
*Nset, nset=Tips, instance=Right
7, Edge
*Nset, nset=Both
Left.3, Tips, Left.Edge
*End Assembly
"""
SHARES = st.integers(0, 9999).map(lambda number: number / 10_000)
EDITS = st.lists(st.tuples(SHARES, st.sampled_from(b'09-.,* \n"E=\0\x7f\xff')), max_size=4)


def altered(data, edits):
    data = bytearray(data)
    for share, byte in edits:
        data[int(share * len(data))] = byte
    return data


def cae_csv(labels, rows):
    titles = ["IntPt" if name == "Int" else f"{name} Label" for name in labels]
    lines = [
        f"ODB Name,Step,Frame,Part Instance Name,{','.join(f'{t:>16}' for t in titles)},"
        f"Section Name,Section Point,{','.join(f'   S-{name}' for name, _ in SIX)}"
    ]
    for row in rows:
        numbers, values = (",".join(map(str, part)) for part in (row[:-6], row[-6:]))
        frame = "Increment      1: Step Time =    1.000"
        lines.append(f'job.odb,Step-1,{frame},"PART-1-1",{numbers},"solid, < S >","",{values}')
    return "\n".join(lines) + "\n"


def bare(rows):
    return "".join("".join(f"{value:20.10g}" for value in row) + "\n" for row in rows)


def printed(
    rows, step=1, kind="C3D8", labels="ELEMENT  PT", names="S11 S22 S33 S12 S13 S23", note="  "
):
    """One increment of Abaqus's printed output, which leaves out rows of zeros."""
    count = len(labels.split())
    lines = [
        "".join(f"{n:6}" for n in row[:count])
        + f"  {note} "
        + "".join(f"{value:16.7E}" for value in row[count:])
        for row in rows
        if any(row[count:])
    ]
    return (
        f"1\n\n   Abaqus 2026\n\n    S T E P    {step}     S T A T I C   A N A L Y S I S\n\n"
        "     INCREMENT     1 SUMMARY\n\n   THE FOLLOWING TABLE IS PRINTED AT THE INTEGRATION "
        f"POINTS FOR ELEMENT TYPE {kind} AND ELEMENT SET\n   E\n\n    {labels} FOOT-    {names}\n"
        "                NOTE \n\n" + "\n".join(lines) + "\n\n MAXIMUM   1.  2.\n ELEMENT  1  2\n\n"
    )


def calculix(rows, time=1.0):
    heading = f"stresses (elem, integ.pnt.,sxx,syy,szz,sxy,sxz,syz) for set E and time  {time:.7E}"
    lines = [f"{e:10}{n:4}" + "".join(f"{v:14.6E}" for v in values) for e, n, *values in rows]
    return f"\n {heading}\n\n" + "\n".join(lines) + "\n"

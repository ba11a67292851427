"""What the checks add to `lifemap run` on synthetic blocks of 1,000,000 nodes under one channel.

Usage: python scripts/bench_checks.py

One channel is the quickest job, so the share is smaller for every other. The baseline is the same
command with no check run and no deck beside the results.
"""

import statistics
import tempfile
from pathlib import Path

import meshioplusplus
import numpy as np
import pyvista
import timing
from workloads import MESHES, unit_stresses, write_block

SIDE = 100
TURNS = 7
CHECKED = "from lifemap.cli import main; main()"
UNCHECKED = f"import lifemap.api; lifemap.api.examine = lambda *_: []; {CHECKED}"


def notched(points: np.ndarray) -> np.ndarray:
    """[nodes, 6] a smooth peak of 900 MPa on one face, over 200 MPa."""
    stress = np.zeros((len(points), 6))
    stress[:, 0] = 200 + 700 * np.exp(-(((points - (50, 50, 0)) / 15) ** 2).sum(axis=1))
    return stress


def write_run(frd: Path, grid: pyvista.UnstructuredGrid, binary: bool) -> None:
    """An FRD file, and a link to it that has the deck beside it."""
    points, cells = np.array(grid.points, float), grid.cell_connectivity.reshape(-1, 8)
    mesh = meshioplusplus.Mesh(points, [("hexahedron", cells)], {"STRESS": notched(points)})
    meshioplusplus.frd.write(str(frd), mesh, binary=binary)
    frd.with_stem("with-deck").unlink(missing_ok=True)
    frd.with_stem("with-deck").hardlink_to(frd)
    with frd.with_name("with-deck.inp").open("w") as deck:
        deck.write("*NODE, NSET=N\n")
        np.savetxt(deck, np.c_[1 : len(points) + 1, points], "%d, %.6e, %.6e, %.6e")
        deck.write("*ELEMENT, TYPE=C3D8, ELSET=E\n")
        np.savetxt(deck, np.c_[: len(cells), cells] + 1, "%d", ", ")
        deck.write("*MATERIAL, NAME=M\n*ELASTIC\n2e5, 0.3\n*SOLID SECTION, ELSET=E, MATERIAL=M\n")


def compare(title: str, plain: Path, checked: Path | None = None) -> None:
    def seconds(code: str, model: Path) -> float:
        load = ("--history", MESHES / "washboard.csv", "--reference", 46000)
        arguments = ("run", model, *load, "--material", "41CrS4", "-o", model.parent / "out")
        return timing.python("-c", code, *arguments, repeats=1).seconds

    seconds(CHECKED, checked or plain)
    turns = [(seconds(UNCHECKED, plain), seconds(CHECKED, checked or plain)) for _ in range(TURNS)]
    without, with_checks = map(statistics.median, zip(*turns, strict=True))
    added = 100 * statistics.median(after / before - 1 for before, after in turns)
    timing.at_most(f"{title}: {without:.2f} s and {with_checks:.2f} s; added, %", added, 20)


def main() -> None:
    grid = pyvista.ImageData(dimensions=(SIDE,) * 3).to_hexahedra()
    with tempfile.TemporaryDirectory() as folder:
        vtu, frd = Path(folder, "block.vtu"), Path(folder, "block.frd")
        write_block(vtu, SIDE, notched(grid.points)[:, None])
        compare("VTU, a smooth peak", vtu)
        write_block(vtu, SIDE, unit_stresses(SIDE**3, 1))
        compare("VTU, random stresses that raise doubts", vtu)
        for form in ("text", "binary"):
            write_run(frd, grid, form == "binary")
            compare(f"FRD, {form}", frd)
            compare(f"FRD, {form}, with its deck", frd, frd.with_stem("with-deck"))


if __name__ == "__main__":
    main()

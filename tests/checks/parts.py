"""Synthetic parts on structured meshes: with stresses in closed form, or solved by CalculiX."""

import shutil
import subprocess

import meshio
import numpy as np
import pytest

import lifemap
from tests.readers.results.abaqus import made

needs_ccx = pytest.mark.skipif(not shutil.which("ccx"), reason="CalculiX is not installed")

STEEL = "*MATERIAL,NAME=M\n*ELASTIC\n2e5,0.3\n"
SOLID = "*SOLID SECTION,ELSET=E,MATERIAL=M\n"
_SHAPES = {"C3D4": "tetra", "C3D8": "hexahedron", "C3D10": "tetra10", "C3D20": "hexahedron20"}
_SHAPES |= dict.fromkeys(["S4", "CPS4", "CPE4", "CAX4"], "quad")
_SHAPES |= dict.fromkeys(["S8", "CPS8", "CPE8", "CAX8"], "quad8")
_SHAPES |= dict.fromkeys(["S3", "CPS3"], "triangle")


class Part:
    """A box of `size` with `cells` along each axis. `bend` moves its points."""

    def __init__(self, kind, cells, size=None, bend=None):
        self.kind, self.shape = kind, _SHAPES[kind.rstrip("RI")]
        self.box, self.cells = made.grid(self.shape, cells)
        self.box = (self.box * np.divide(size or cells, cells)).round(9)
        self.points = np.column_stack(bend(*self.box.T)).round(9) if bend else self.box

    def at(self, **places):
        """The numbers of the nodes at these coordinates of the box."""
        on = [self.box[:, "xyz".index(axis)] == place for axis, place in places.items()]
        return np.flatnonzero(np.all(on, axis=0)) + 1

    def hold(self, directions, value=0, **places):
        return "*BOUNDARY\n" + "".join(f"{n},{directions},{value}\n" for n in self.at(**places))

    def mirrors(self):
        """Rollers on the three faces at the origin."""
        return self.hold("1,1", x=0) + self.hold("2,2", y=0) + self.hold("3,3", z=0)

    def force(self, direction, total, **places):
        nodes = self.at(**places)
        return "*CLOAD\n" + "".join(f"{n},{direction},{total / len(nodes):.8g}\n" for n in nodes)

    def elements(self, name, chosen):
        """A set of the elements whose centres in the box pass a test."""
        numbers = np.flatnonzero(chosen(*self.box[self.cells].mean(axis=1).T)) + 1
        return f"*ELSET,ELSET={name}\n" + "".join(f"{n},\n" for n in numbers)

    def solve(self, folder, model, load, step="*STEP\n*STATIC\n", output="*EL FILE\nS\n"):
        deck = made.mesh_cards(self.points, self.cells, self.kind) + model
        made.write(folder / "job.inp", f"{deck}{step}{load}{output}*END STEP\n")
        subprocess.run(["ccx", "job"], cwd=folder, check=True, capture_output=True)
        return folder / "job.frd"

    def write(self, folder, *fields, **cell_data):
        """A VTU. Each field gives the six components, or the first few, from x, y and z."""
        arrays = {}
        for number, field in enumerate(fields, 1):
            parts = np.broadcast_arrays(self.points[:, 0], *field(*self.points.T), *[0.0] * 6)
            arrays[f"stress_{number}"] = np.column_stack(parts[1:7])
        labels = {name: [np.asarray(values)] for name, values in cell_data.items()}
        mesh = meshio.Mesh(self.points, [(self.shape, self.cells)], arrays, labels)
        meshio.write(folder / "part.vtu", mesh)
        return folder / "part.vtu"


def holed_plate(kind, along, around):
    """A quarter of a plate of 80 by 80 by 1 with a hole of radius 1. The box's x = 1 is its rim."""

    def bend(x, y, z):
        cos, sin = np.cos(y * np.pi / 2), np.sin(y * np.pi / 2)
        radius = (40 / np.maximum(cos, sin)) ** x
        return radius * cos, radius * sin, z

    return Part(kind, (along, around, 1), (1, 1, 1), bend)


def kirsch(x, y, z):
    """The stresses around a hole of radius 1 under a unit stress along x. The peak is 3."""
    a, angle = 1 / (x**2 + y**2), np.arctan2(y, x)
    cos2, cos4, sin2, sin4 = (f(k * angle) for f in (np.cos, np.sin) for k in (2, 4))
    return (
        1 - a * (1.5 * cos2 + cos4) + 1.5 * a**2 * cos4,
        -a * (0.5 * cos2 - cos4) - 1.5 * a**2 * cos4,
        0,
        -a * (0.5 * sin2 + sin4) + 1.5 * a**2 * sin4,
    )


def run(file, history=(1, -1), material="41CrS4", model=None, **tables):
    job = {"model": {"file": file} | (model or {}), "material": material}
    result = lifemap.run(job | {"load": [{"history": list(history)}]} | tables)
    assert [check for check in result.checks if len(check["message"].split("inp")[-1]) > 300] == []
    return result


def found(result):
    """The checks by their codes, without the notes on how a file was read."""
    return {check["code"]: check for check in result.checks if check["code"] != "result-file"}

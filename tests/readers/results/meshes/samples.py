"""Small synthetic results in the mesh formats, written without lifemap's own code."""

import struct

import h5py
import netCDF4
import numpy as np
import pyvista as pv

CUBE = np.array(
    [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]], float
)
POINTS = np.vstack([CUBE, CUBE[[1, 2, 5, 6]] + [1, 0, 0]])
HEXES = np.array([[0, 1, 2, 3, 4, 5, 6, 7], [1, 8, 9, 2, 5, 10, 11, 6]])
IDS = np.arange(12) * 7 + 101
AXES = ("xx", "yy", "zz", "xy", "yz", "xz")
ABAQUS_ORDER = [0, 1, 2, 3, 5, 4]


def linear_stress(points):
    """A tensor field whose components all differ."""
    slopes = np.array([[5, 1, -2, 3, 0.5, -1], [2, -4, 1, 0, 2, 3], [-1, 2, 6, 1, -3, 0.25]])
    return np.array([100, -20, 30, 14, -25, 36]) + np.asarray(points) @ slopes


STRESS = linear_stress(POINTS)
CELL_STRESS = np.array([[10.0, 20, 30, 40, 50, 60], [30, 40, 70, -20, 10, 0]])
AVERAGED = np.array([CELL_STRESS[0], CELL_STRESS.mean(axis=0), CELL_STRESS[1]])[
    POINTS[:, 0].astype(int)
]


def bar(on_cells=None, **on_points):
    """Two cubes in a row."""
    grid = pv.UnstructuredGrid({12: HEXES}, POINTS.copy())
    grid.point_data.update(on_points)
    grid.cell_data.update(on_cells or {})
    return grid


def plate(**on_points):
    """One square in the xy plane."""
    grid = pv.UnstructuredGrid({9: np.array([[0, 1, 2, 3]])}, CUBE[:4].copy())
    grid.point_data.update(on_points)
    return grid


def name_components(grid, array, names):
    for place, name in enumerate(names):
        grid.GetPointData().GetArray(array).SetComponentName(place, name)
    return grid


def saved(grid, path, **options):
    grid.save(path, **options)
    return path


def frd(frames=None, *, points=POINTS, ids=IDS, elements=None, form="long", name="STRESS"):
    """The bytes of an FRD file. A frame is (step, increment, value, analysis, stress)."""
    frames = [(1, 1, 1.0, 0, STRESS)] if frames is None else frames
    elements = elements or [(1, ids[nodes]) for nodes in HEXES]
    binary, width = form == "binary", 5 if form == "short" else 10
    flag = {"short": 0, "long": 1, "binary": 2}[form]
    end = b"" if binary else b" -3\n"

    def table(rows, code):
        rows = [(id_, row) for id_, row in zip(ids, rows, strict=True) if not np.isnan(row).all()]
        if binary:
            return len(rows), b"".join(struct.pack(f"<i{len(r)}{code}", i, *r) for i, r in rows)
        lines = (f" -1{i:{width}d}{''.join(f'{v:12.5E}' for v in r)}\n" for i, r in rows)
        return len(rows), "".join(lines).encode() + end

    out = b"    1C\n    1UMAT    1STEEL\n"
    out += f"    2C{len(ids):30d}{flag + binary:38d}\n".encode() + table(points, "d")[1]
    out += f"    3C{len(elements):30d}{flag:38d}\n".encode()
    for number, (kind, nodes) in enumerate(elements, start=51):
        if binary:
            out += struct.pack(f"<{4 + len(nodes)}i", number, kind, 0, 1, *nodes)
            continue
        out += f" -1{number:{width}d}{kind:5d}    0    1\n".encode()
        for at in range(0, len(nodes), 10):
            out += f" -2{''.join(f'{n:{width}d}' for n in nodes[at : at + 10])}\n".encode()
    out += end
    for serial, (step, increment, value, analysis, stress) in enumerate(frames, start=1):
        count, records = table(stress, "f")
        header = f"    1PSTEP{serial:26d}{increment:12d}{step:12d}\n"
        header += f"  100CL  101{value:12.5E}{count:12d}{analysis:22d}{serial:5d}{flag:12d}\n"
        header += f" -4  {name:8s}    6    1\n"
        header += "".join(
            f" -5  S{a:7s}    1    4    1    1\n" for a in ["XX", "YY", "ZZ", "XY", "YZ", "ZX"]
        )
        out += header.encode() + records
    return out + b" 9999\n"


MED_CORNERS = [0, 3, 2, 1, 4, 7, 6, 5]
"""MED goes round a hexahedron's base the other way."""
GAUSS = (CUBE[[6, 1, 3, 0, 7, 2, 5, 4]] * 2 - 1) / 3**0.5


def write_med(path, fields, steps=(1,)):
    """The bar with fields of {name: place}, where a place is NOEU, ELNO or ELGA."""
    corners = HEXES[:, MED_CORNERS]
    places = {
        "NOEU": ("NOE", POINTS),
        "ELNO": ("NOE.HE8", POINTS[corners].reshape(-1, 3)),
        "ELGA": ("MAI.HE8", np.vstack([(GAUSS + 1) / 2 + [x, 0, 0] for x in (0, 1)])),
    }
    with h5py.File(path, "w") as file:
        file.create_group("ENS_MAA/bar").attrs["ESP"] = 3
        mesh = file.create_group("ENS_MAA/bar/-1-1")
        mesh["NOE/COO"], mesh["NOE/NUM"] = POINTS.T.ravel(), IDS
        mesh["MAI/HE8/NOD"], mesh["MAI/HE8/FAM"] = corners.T.ravel() + 1, [0, -1]
        file["FAS/bar/ELEME/F1/GRO/NOM"] = np.frombuffer(b"tip".ljust(80), np.int8)
        file["FAS/bar/ELEME/F1"].attrs["NUM"] = -1
        file["GAUSS/FPG8/COO"] = (CUBE[MED_CORNERS] * 2 - 1).T.ravel()
        file["GAUSS/FPG8/GAU"] = GAUSS.T.ravel()
        file["GAUSS/FPG8"].attrs["NBR"] = 8
        for name, place in fields.items():
            field = file.create_group(f"CHA/{name}")
            names = "".join(f"SI{AXES[at].upper():14s}" for at in ABAQUS_ORDER)
            field.attrs.update(NCO=6, NOM=np.bytes_(names))
            for step in steps:
                instant = field.create_group(str(step))
                instant.attrs.update(NDT=step, NOR=step, PDT=step / 2)
                support, points = places[place]
                group = instant.create_group(f"{support}/MED_NO_PROFILE_INTERNAL")
                group.attrs["GAU"] = np.bytes_("FPG8" if place == "ELGA" else "")
                group["CO"] = (step * linear_stress(points))[:, ABAQUS_ORDER].T.ravel()
    return path


def write_exodus(path, on_cells, file_format="NETCDF3_64BIT_OFFSET"):
    """The bar in one block, with two steps of which the second is twice the first."""
    with netCDF4.Dataset(path, "w", format=file_format) as file:
        sizes = {"time_step": None, "num_nodes": 12, "cells": 2, "corners": 8, "one": 1}
        for name, size in (sizes | {"variables": 6, "len_name": 33}).items():
            file.createDimension(name, size)

        def put(name, code, dimensions, values):
            file.createVariable(name, code, dimensions)[:] = values

        put("time_whole", "f8", ("time_step",), [0.5, 1.0])
        for axis, values in zip("xyz", POINTS.T, strict=True):
            put(f"coord{axis}", "f8", ("num_nodes",), values)
        put("node_num_map", "i4", ("num_nodes",), IDS)
        put("eb_prop1", "i4", ("one",), [7])
        put("connect1", "i4", ("cells", "corners"), HEXES + 1)
        file["connect1"].elem_type = "HEX8"
        order = sorted(AXES)
        names = np.array([f"stress_{axes}" for axes in order], "S33").view("S1").reshape(6, 33)
        put(f"name_{'elem' if on_cells else 'nod'}_var", "S1", ("variables", "len_name"), names)
        for number, axes in enumerate(order, start=1):
            values = np.outer([1, 2], (CELL_STRESS if on_cells else STRESS)[:, AXES.index(axes)])
            if on_cells:
                put(f"vals_elem_var{number}eb1", "f8", ("time_step", "cells"), values)
            else:
                put(f"vals_nod_var{number}", "f8", ("time_step", "num_nodes"), values)
    return path

"""Synthetic loggers' files: by the format's library where it writes, or else after its layout.

Each writer takes a path, [channels, samples] values at 100 Hz from 2 s, and calls channel n `Fn`.
"""

import struct

import h5py
import numpy as np
import pyarrow as pa
from pyarrow import parquet as pq
from scipy.io import savemat


def _named(values):
    return {f"F{n}": row for n, row in enumerate(values, 1)}


def _time(values):
    return 2 + np.arange(values.shape[1]) / 100


def mdf(path, values, version="4.10", compression=0):
    from asammdf import MDF, Signal

    with MDF(version=version) as file:
        time = _time(values)
        file.append(
            [Signal(row, time, "kN", name) for name, row in _named(values).items()],
            common_timebase=True,
        )
        file.save(path, overwrite=True, compression=compression).replace(path)


def tdms(path, values, segment=1 << 16):
    """The values are stored halved and shifted, with a linear scale that undoes that."""
    from nptdms import ChannelObject, TdmsWriter

    told = {"unit_string": "kN", "wf_increment": 0.01, "wf_start_offset": 2.0}
    scale = {"Scale_Type": "Linear", "Linear_Slope": 2.0, "Linear_Y_Intercept": 8.0}
    told |= {f"NI_Scale[0]_{key}": value for key, value in scale.items()}
    told |= {"NI_Number_Of_Scales": 1, "NI_Scaling_Status": "unscaled"}
    with TdmsWriter(str(path)) as file:
        for at in range(0, values.shape[1], segment):
            parts = _named(values[:, at : at + segment] / 2 - 4).items()
            file.write_segment([ChannelObject("rig", name, row, told) for name, row in parts])


def mat5(path, values, wrap=lambda variables: variables, **options):
    savemat(path, wrap({"t": _time(values)} | _named(values)), appendmat=False, **options)


def mat73(path, values, wrap=lambda variables: variables):
    def put(group, variables):
        for name, value in variables.items():
            if isinstance(value, dict):
                put(node := group.create_group(name), value)
            else:
                node = group.create_dataset(name, data=np.atleast_2d(value.T))
            node.attrs["MATLAB_class"] = np.bytes_(
                "struct" if isinstance(value, dict) else "double"
            )

    with h5py.File(path, "w", userblock_size=512) as file:
        put(file, wrap({"t": _time(values)} | _named(values)))
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


def parquet(path, values):
    columns = {"time [s]": _time(values)} | {f"{n} [kN]": v for n, v in _named(values).items()}
    pq.write_table(pa.table(columns), path, row_group_size=1 << 17)


def uff(path, values, binary=True, even=True, function=1):
    with path.open("wb") as file:
        file.write(
            b"    -1\n    15\n"
            + b"%10d" * 4 % (7, 0, 0, 1)
            + b"%13.5E" * 3 % (0, 0, 0)
            + b"\n    -1\n"
        )
        for name, row in _named(values).items():
            numbers = row if even else np.c_[_time(values), row].ravel()
            size = f"b{1:6}{2:6}{11:12}{8 * len(numbers):12}{0:6}{0:6}{0:12}{0:12}"
            lines = ["    -1", "    58" + size * binary, name, *["NONE"] * 4]
            lines += [
                f"{function:5}{0:10}{0:5}{0:10} {'NONE':10}{7:10}{3:4} {'NONE':10}{0:10}{0:4}"
            ]
            lines += [f"{4:10}{len(row):10}{even:10}{2:13.5E}{0.01:13.5E}{0:13.5E}"]
            for kind, label, unit in (
                (17, "Time", "s"),
                (13, "Force", "kN"),
                *[(0, "NONE", "NONE")] * 2,
            ):
                lines += [f"{kind:10}{0:5}{0:5}{0:5} {label:20} {unit:20}"]
            if not binary:
                rows = (numbers[at : at + 4] for at in range(0, len(numbers), 4))
                lines += ["".join(f"{x:20.12E}" for x in four) for four in rows]
            file.write("\n".join([*lines, ""]).encode() + numbers.tobytes() * binary + b"    -1\n")


def outb(path, values, kind=3):
    width, steps = values.shape
    letters = 20 if kind == 4 else 10
    head = struct.pack("<h", kind) + struct.pack("<h", letters) * (kind == 4)
    head += struct.pack("<iidd", width, steps, *((100, -7) if kind == 1 else (2, 0.01)))
    head += np.repeat([4, 3], width).astype("<f4").tobytes() * (kind != 3)
    labels = ["Time", *_named(values), "(s)", *["(kN)"] * width]
    head += struct.pack("<i4s", 4, b"FAST") + "".join(x.ljust(letters) for x in labels).encode()
    head += (193 + np.arange(steps, dtype="<i4")).tobytes() * (kind == 1)
    data = values.T if kind == 3 else (4 * values.T + 3).astype("<i2")
    path.write_bytes(head + data.tobytes())


def catman(path, values, export=0):
    def text(words, size="h"):
        return struct.pack(f"<{size}", len(words)) + words

    channels = {"Time 1": _time(values)} | _named(values)
    head = text(b"") * 33 + struct.pack("<hi", len(channels), 0) + bytes(4 * len(channels) + 4)
    data = []
    for number, (name, row) in enumerate(channels.items()):
        code = export if number else 0
        head += struct.pack("<hi", number, len(row)) + text(name.encode())
        head += text(b"kN" if number else b"s") + text(b"") + struct.pack("<hhd", 0, 8, 45000)
        extended = struct.pack("<dd", 45000, 10).ljust(140, b"\0") + bytes([code]) + bytes(7)
        head += text(extended, "i") + b"\0\0\0\0\0" + text(b"") + text(b"", "i")
        packed = (
            struct.pack("<dd", -1000, 32767 / 4 - 1000) + (4 * row + 4000).astype("<u2").tobytes()
        )
        data.append(packed if code == 2 else row.astype("<f4" if code else "<f8").tobytes())
    path.write_bytes(b"".join([struct.pack("<hi", 5012, len(head) + 6), head, *data]))


def lvm(path, values, x="One", separator="\t", mark=".", segments=1):
    def row(key, cells):
        gap = [""] if x == "Multi" else []
        return separator.join([key, *(part for cell in cells for part in (str(cell), *gap))])

    names, kind = list(_named(values)), "Tab" if separator == "\t" else "Comma"
    lines = ["LabVIEW Measurement", f"Separator{separator}{kind}"]
    lines += [
        f"Decimal_Separator{separator}{mark}",
        f"X_Columns{separator}{x}",
        "***End_of_Header***",
    ]
    for part in np.array_split(np.vstack([_time(values), values]).T, segments):
        told = {"Samples": len(part), "Y_Unit_Label": "kN", "X_Dimension": "Time", "X0": 2}
        told["Delta_X"] = f"0{mark}01"
        lines += [separator, f"Channels{separator}{len(names)}"]
        lines += [
            *(row(key, [value] * len(names)) for key, value in told.items()),
            "***End_of_Header***",
        ]
        head = (
            [n for name in names for n in ("X_Value", name)]
            if x == "Multi"
            else ["X_Value", *names]
        )
        lines.append(separator.join([*head, "Comment"]))
        for time, *loads in part.tolist():
            cells = [c for load in loads for c in (time, load)] if x == "Multi" else [time, *loads]
            texts = [f"{cell:.6f}".replace(".", mark) for cell in cells]
            lines.append(separator.join(["", *texts[1:]] if x == "No" else texts))
    path.write_text("\n".join([*lines, ""]))

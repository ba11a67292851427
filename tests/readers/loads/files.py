"""History files of our own making."""

import io

import numpy as np

from lifemap.readers.loads import read_history


def read(folder, content, name="history.csv"):
    """As a job that uses every channel."""
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    history = read_history(path)
    for channel in history.channels:
        history.refuse_gaps(channel, "A job that used it would say so.")
    return history


def loads(history):
    return [channel.values.tolist() for channel in history.channels]


def npy_bytes(array):
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()


def xlsx_bytes(hidden=(), **sheets):
    from openpyxl import Workbook

    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row in rows:
            sheet.append(row)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def rpc_bytes(stored, dtype="<i2", frame=4, group=8, **changes):
    """`stored` is [channels, samples]. Channel n has the scale n/2. None removes a record."""
    samples = len(stored[0])
    records = {
        "FORMAT": "BINARY_IEEE_BIG_END" if dtype[0] == ">" else "BINARY",
        "NUM_HEADER_BLOCKS": 8,
        "NUM_PARAMS": 32,
        "FILE_TYPE": "TIME_HISTORY",
        "DATA_TYPE": "FLOATING_POINT" if "f" in dtype else None,
        "DELTA_T": "2.5E-03",
        "CHANNELS": len(stored),
        "FRAMES": samples // frame,
        "PTS_PER_FRAME": frame,
        "PTS_PER_GROUP": group,
    }
    for n in range(1, len(stored) + 1):
        scale = 1 if "f" in dtype else n / 2
        records |= {f"DESC.CHAN_{n}": f"F{n}", f"UNITS.CHAN_{n}": "kN", f"SCALE.CHAN_{n}": scale}
    header = b"".join(
        key.encode().ljust(32, b"\0") + str(value).encode().ljust(96, b"\0")
        for key, value in (records | changes).items()
        if value is not None
    )
    data = []
    for start in range(0, samples, group):
        for channel in stored:
            part = list(channel[start : start + group])
            data += part + [99] * (group - len(part))
    return header.ljust(8 * 512, b"\0") + np.array(data, dtype).tobytes()

"""Time each logger's format against its own library, and measure the memory that loads take.

The files are synthetic, and come from the tests' writers. The speed is that of reading every
channel of a file of 4; the memory is that of 3 channels from a file of 200, above a small file's.
OpenFAST's and catman's libraries are too heavy for the extra `benchmark`, and are timed only if
they have been installed by hand (openfast_io, apread).
"""

import argparse
import sys
import tempfile
from contextlib import redirect_stderr
from functools import partial
from importlib import import_module
from io import StringIO
from pathlib import Path

import numpy as np

sys.path.extend(str(folder) for folder in Path(__file__).resolve().parents[1:3])

import timing

from lifemap.readers.loads import read_history
from tests.models import uniaxial, write_job, write_model
from tests.readers.loads import loggers

_USED = ["F7", "F100", "F199"]


def _mdf(path):
    with import_module("asammdf").MDF(path) as file:
        return file.select([f"F{n}" for n in range(1, 5)])


def _tdms(path):
    return [c[:] for c in import_module("nptdms").TdmsFile.read(path)["rig"].channels()]


def _mat73(path):
    with import_module("h5py").File(path) as file:
        return [dataset[()] for dataset in file.values()]


def _parquet(path):
    return [c.to_numpy() for c in import_module("pyarrow.parquet").read_table(path).columns]


def _catman(path):
    with redirect_stderr(StringIO()):
        return import_module("apread.apreader").APReader(path)


def _csv(path, values):
    import pyarrow as pa
    from pyarrow import csv

    columns = {"time": np.arange(values.shape[1]) / 100}
    csv.write_csv(pa.table(columns | {f"F{n}": row for n, row in enumerate(values, 1)}), path)


def _call(module, function, **options):
    return lambda path: getattr(import_module(module), function)(path, **options)


_LVM = _call("lvm_read", "read", read_from_pickle=False, dump_file=False)
# The writer, the library, and the share of the samples that is taken for slow formats.
FORMATS = {
    "MDF 4": (loggers.mdf, _mdf, 1),
    "TDMS": (loggers.tdms, _tdms, 1),
    "MATLAB v5": (loggers.mat5, _call("scipy.io", "loadmat"), 1),
    "MATLAB v5, compressed struct": (
        partial(loggers.mat5, wrap=lambda variables: {"run": variables}, do_compression=True),
        _call("scipy.io", "loadmat"),
        1,
    ),
    "MATLAB v7.3": (loggers.mat73, _mat73, 1),
    "Parquet": (loggers.parquet, _parquet, 1),
    "UFF 58b": (loggers.uff, lambda path: import_module("pyuff").UFF(path).read_sets(), 1),
    "UFF 58": (
        partial(loggers.uff, binary=False),
        lambda path: import_module("pyuff").UFF(path).read_sets(),
        0.1,
    ),
    "OpenFAST": (loggers.outb, _call("openfast_io.FAST_output_reader", "load_binary_output"), 1),
    "catman": (loggers.catman, _catman, 1),
    "LabVIEW": (loggers.lvm, _LVM, 0.1),
    "CSV": (_csv, None, 1),
}


def _values(channels, samples):
    return np.random.default_rng(0).normal(0, 100, (channels, int(samples))).round(3)


def _megabytes(path):
    code = "import sys, lifemap.readers.loads as m; m.read_history(sys.argv[1], sys.argv[2:])"
    return timing.python("-c", code, path, *_USED, repeats=1).megabytes


def speed(title, path, samples):
    write, library, share = FORMATS[title]
    write(path, _values(4, share * samples))
    try:
        library(str(path))
    except ImportError as error:
        return print(f"{title}: {error.name} is not installed")
    ours, theirs = (timing.seconds(partial(f, str(path)), 5) for f in (read_history, library))
    print(f"{title}, {path.stat().st_size / 1e6:.0f} MB: {ours:.3f} s, the library {theirs:.3f} s")
    timing.at_most("  time over the library's", ours / theirs, 1.5)


def memory(title, path, samples):
    write, _, share = FORMATS[title]
    write(path, _values(200, 400))
    idle = _megabytes(path)
    write(path, _values(200, share * samples))
    used, own = _megabytes(path) - idle, 3 * 8e-6 * share * samples
    print(
        f"{title}, 3 channels ({own:.0f} MB) of {path.stat().st_size / 1e6:.0f} MB: {used:.0f} MB"
    )


def one_channel(folder, samples):
    """The peak memory of `lifemap run` for each further sample."""
    model = write_model(folder / "cube.vtu", [uniaxial(1.0, 0.7, -0.4)])
    load = [{"history": "load.csv"}]
    job = write_job(folder / "job.toml", model={"file": model.name}, material="41CrS4", load=load)
    for period in (100, 20, 3):
        peaks = []
        for size in (samples // 10, samples // 10, samples):
            noise = _values(1, size)
            ripple = 200 * np.sin(np.arange(size) * 2 * np.pi / period * 1.001)
            _csv(folder / "load.csv", noise if period == 3 else (ripple + noise / 1e3).round(3))
            peaks.append(timing.python("-m", "lifemap", "run", job, repeats=1).megabytes)
        cost = 1e6 * (peaks[2] - peaks[1]) / (0.9 * samples)
        timing.at_most(f"Bytes a sample, at {period} samples a cycle", cost, 24)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help="speed, memory or run; all by default")
    parser.add_argument("--only", default="", help="the formats whose title has this")
    arguments = parser.parse_args()
    parts = arguments.parts or ["speed", "memory", "run"]
    with tempfile.TemporaryDirectory() as name:
        for title in (title for title in FORMATS if arguments.only in title):
            if "speed" in parts and FORMATS[title][1]:
                speed(title, Path(name, "log.mat"), 4_000_000)
            if "memory" in parts:
                memory(title, Path(name, "log.mat"), 625_000)
        if "run" in parts:
            one_channel(Path(name), 20_000_000)

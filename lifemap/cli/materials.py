"""`lifemap materials`."""

import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from lifemap.errors import InputError

if TYPE_CHECKING:
    from lifemap.materials.material import Material

_COLUMNS = ("name", "E", "K_prime", "n_prime", "sigma_f", "b", "epsilon_f", "c", "ultimate")


def materials(
    name: Annotated[str | None, typer.Argument(help="A built-in name, or a material file.")] = None,
    plot: Annotated[
        bool, typer.Option("--plot", help="Plot its cyclic, strain-life, SWT and S-N curves.")
    ] = False,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="Plot into this folder. Default: NAME-curves."),
    ] = None,
) -> None:
    """List the built-in materials, or print one as a material file and plot its curves."""
    from lifemap.cli.terminal import print_table
    from lifemap.materials.library import STEELS
    from lifemap.materials.material import Material

    if name is None and (plot or output):
        raise InputError("Name the material to plot: lifemap materials NAME --plot.")
    if name is None:
        print_table(list(_COLUMNS), [[f"{s[key]}" for key in _COLUMNS] for s in STEELS.values()])
        print("\nStresses are in MPa. `lifemap materials NAME` shows all constants and the source.")
        return
    material = Material.checked(name, "material")
    if plot or output:
        _plot(material, output)
    print("[material]  # MPa")
    for key, value in material.constants().items():
        if key in material.estimated:
            print(f"# {key} = {value:.4g}  (an estimate by the Uniform Material Law)")
        elif key != "file":
            print(f"{key} = {json.dumps(value)}")


def _plot(material: "Material", output: Path | None) -> None:
    """Only the material goes to standard output, so that it can be saved as a file."""
    from lifemap.cli.terminal import plain, print_warnings
    from lifemap.data.notice import Notice, messages
    from lifemap.explanation.material_curves import material_charts
    from lifemap.output.explained import CURVES, save_curves

    notices: list[Notice] = []
    charts, warnings = material_charts(material, notices), messages(notices)
    file = material.file
    folder = output or (
        file.with_name(f"{file.stem}-curves") if file else Path(f"{material.name}-curves")
    )
    save_curves(material.name or "The material", charts, warnings, folder, [file] if file else [])
    print_warnings(warnings)
    print(plain(f"Wrote {CURVES} and a table for each curve in {folder}"), file=sys.stderr)

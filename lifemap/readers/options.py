"""What a caller can tell a reader beyond the file's path."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from lifemap.data.model import Case, Model

SHEAR_ORDERS = ("xy,yz,xz", "xy,xz,yz")


@dataclass(frozen=True)
class ReadOptions:
    """The settings of one read."""

    mesh: Path | None = None
    """A file with the geometry, for results that hold none."""
    cases: tuple[str, ...] | None = None
    """The names or aliases of the wanted cases; None for all.

    A reader may leave out other cases to save work, but only if it finds all of these.
    """
    shear_order: str | None = None
    """One of `SHEAR_ORDERS`, for a file that does not name its components."""
    arrays: tuple[str, ...] = ()
    """Names that the user gave as cases: an array so named is a stress whatever it is called."""

    def select(self, model: Model) -> list[Case]:
        """The wanted cases of the model, in the order in which they were asked for."""
        if self.cases is None:
            return model.cases
        return list(dict.fromkeys(model.case(name) for name in self.cases))

    def step_numbers(self, numbers: Iterable[int]) -> set[int]:
        """Those of a series' steps that the wanted cases can lie in."""
        by_name = {str(number): number for number in numbers}
        wanted = {name.partition(":")[0] for name in self.cases or by_name}
        return {by_name[name] for name in (wanted if wanted <= by_name.keys() else by_name)}

"""The job file: a model, its material, an analysis and the loads."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    TypeAdapter,
    ValidationInfo,
    field_validator,
    model_validator,
)

from lifemap.base.schema import File, Label, Number, OneOrMore, Table, choice, read_toml
from lifemap.job.analysis import Analysis, Surface
from lifemap.job.checks import Checks
from lifemap.job.group import Group, Labels
from lifemap.materials.material import Material
from lifemap.version import FORMAT_VERSION

StressUnit = Literal["MPa", "Pa", "kPa", "GPa", "psi", "ksi"]
MPA_PER_UNIT = {
    "MPa": 1.0,
    "Pa": 1e-6,
    "kPa": 1e-3,
    "GPa": 1e3,
    "psi": 6.894757293168e-3,
    "ksi": 6.894757293168,
}
NodeChoice = Literal["surface", "all"]
ShearOrder = Literal["xy,yz,xz", "xy,xz,yz"]


class Source(Table):
    """The `[model]` table."""

    file: Annotated[tuple[File, ...], *OneOrMore]
    mesh: File | None = None
    stress_unit: Annotated[StressUnit, choice(StressUnit)] = "MPa"
    nodes: Annotated[NodeChoice, choice(NodeChoice)] = "surface"
    shear_order: Annotated[ShearOrder, choice(ShearOrder)] | None = None


class Load(Table):
    """A `[[load]]` table: stress(t) = case stress · (scale · history(t) + offset) / reference."""

    case: Label | None = None
    sequence: Literal["all"] | tuple[int | str, ...] | None = None
    reference: Number = 1.0
    history: Path | tuple[float, ...] | None = None
    channel: Label | None = None
    scale: Number = 1.0
    offset: Number = 0.0

    @field_validator("history", mode="before")
    @classmethod
    def _file_or_numbers(cls, value: Any, info: ValidationInfo) -> Any:
        if value is None:
            return None
        if isinstance(value, str | Path):
            return TypeAdapter(File).validate_python(value, context=info.context)
        numbers = Annotated[tuple[Annotated[Number, Field(allow_inf_nan=False)], ...], *OneOrMore]
        return TypeAdapter(numbers).validate_python(value)

    @field_validator("sequence", mode="before")
    @classmethod
    def _all_or_cases(cls, value: Any) -> Any:
        if isinstance(value, str) and value != "all":
            raise ValueError(f'must be "all" or a list of cases, not {value!r}')
        return value if value in (None, "all") else TypeAdapter(Labels).validate_python(value)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.reference == 0:
            raise ValueError("`reference` is the load of the FE run, and cannot be zero")
        if self.sequence is not None:
            given = [
                key for key in ("case", "history", "channel") if getattr(self, key) is not None
            ]
            if given or self.offset:
                raise ValueError(f"`sequence` cannot go with `{(*given, 'offset')[0]}`")
        if self.channel is not None and not isinstance(self.history, Path):
            raise ValueError("`channel` needs a `history` file")
        return self

    @property
    def steady(self) -> bool:
        return self.history is None and self.sequence is None


Loads = Annotated[tuple[Load, ...], OneOrMore[0]]


def _repeats(value: float) -> float:
    if value < 0 or 0 < value < 1:
        raise ValueError(f"must be 1 or more, or 0 to leave the event out, not {value:g}")
    return value


class Event(Table):
    """An `[[event]]` table: one item of a duty cycle."""

    name: Annotated[str, Field(min_length=1, pattern=r"^[^\x00-\x1f]*$")]
    repeats: Number = 1.0
    load: Annotated[Loads, OneOrMore[1]]

    _check_repeats = field_validator("repeats")(_repeats)


def _version(value: Any) -> Any:
    if value != FORMAT_VERSION:
        raise ValueError(f"this lifemap reads version {FORMAT_VERSION}, not {value!r}. Upgrade it.")
    return value


class Job(Table):
    """Everything that a run needs, with the keys of a job file.

    >>> job = Job(model={"file": "arm.frd"}, material="41CrS4", load=[{"history": [1, -1]}])
    >>> job.analysis.method
    'strain-life'
    """

    format_version: Annotated[int, BeforeValidator(_version)] = FORMAT_VERSION
    model: Source
    material: Material | None = None
    analysis: Analysis = Field(default_factory=Analysis)
    load: Loads = ()
    event: Annotated[tuple[Event, ...], OneOrMore[0]] = ()
    group: Annotated[tuple[Group, ...], OneOrMore[0]] = ()
    checks: Checks = Field(default_factory=Checks)

    @classmethod
    def from_file(cls, path: str | Path) -> Self:
        """Read a job file. Its paths are relative to it."""
        path = Path(path)
        return cls.checked(read_toml(path), path, path.parent)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.material is None and not any(group.material for group in self.group):
            raise ValueError("[material] is missing")
        if not self.load and not self.event:
            raise ValueError("there is no [[load]] and no [[event]]")
        if self.event:
            if not all(load.steady for load in self.load):
                raise ValueError(
                    "beside [[event]] tables, a [[load]] must be steady: it acts in every event. "
                    "Write a load that varies as [[event.load]]."
                )
            if not any(event.repeats for event in self.event):
                raise ValueError("every [[event]] has `repeats = 0`")
            names = [event.name for event in self.event]
            if twice := {name for name in names if names.count(name) > 1}:
                raise ValueError(f"two events are named '{min(twice)}'")
        for number, group in enumerate(self.group, 1):
            for key in sorted(set(group.overrides) - self.analysis.entry.keys):
                raise ValueError(f"group[{number}]: {self.analysis.method} would ignore `{key}`")
        return self

    @property
    def loads(self) -> list[Load]:
        """The loads of the job and of all its events."""
        return [*self.load, *(load for event in self.event for load in event.load)]

    @property
    def history_files(self) -> list[Path]:
        files = (load.history for load in self.loads if isinstance(load.history, Path))
        return list(dict.fromkeys(files))

    @property
    def material_files(self) -> list[Path]:
        materials = (self.material, *(group.material for group in self.group))
        return [material.file for material in materials if material and material.file]

    def settings(self) -> dict[str, Any]:
        """The job as plain data, with its defaults filled in."""
        plain = self.model_dump(mode="json", exclude_none=True)
        plain["analysis"] = self.analysis.used()
        if self.material:
            plain["material"] = self.material.settings()
        for keys, group in zip(plain["group"], self.group, strict=True):
            if group.material:
                keys["material"] = group.material.settings()
            for key in set(Surface.model_fields) - set(group.overrides):
                keys.pop(key, None)
        return plain

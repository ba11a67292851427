"""The `[analysis]` table, and which of its keys each method uses."""

from typing import Annotated, Any, Literal, NamedTuple, Self, get_args

from pydantic import BeforeValidator, Field, model_validator

from lifemap.base.schema import Number, Positive, Table, choice
from lifemap.errors import listing, suggestion

MethodName = Literal[
    "strain-life", "stress-life", "safety-factor", "multiaxial-limit", "multiaxial-life"
]
EquivalentName = Literal[
    "abs-max-principal",
    "signed-von-mises",
    "signed-tresca",
    "abs-max-principal-strain",
    "xx",
    "yy",
    "zz",
    "xy",
    "yz",
    "xz",
    "critical-plane",
]
NotchName = Literal["neuber", "glinka", "hoffmann-seeger"]
Counting = Literal["repeating", "half-cycles"]
LoadLine = Literal["proportional", "constant-mean", "preload"]
SNSource = Literal["table", "basquin", "estimate"]
Miner = Literal["original", "elementary", "haibach"]
Finish = Literal["polished", "ground", "machined", "hot-rolled", "forged"]
MarinSet = Literal["shigley-10", "shigley-11"]
LoadType = Literal["bending", "axial", "torsion"]

LINES = ("none", "goodman", "gerber", "soderberg", "linearized-gerber", "modified-findley")
LIFE_KEYS = {"counting", "miner_sum", "required_life", "life_unit", "units_per_repeat"}
SURFACE_KEYS = {"kf", "finish", "marin", "residual_stress"}
MARIN_KEYS = {"diameter", "load_type", "temperature", "reliability", "marin_factor"}


class Uses(NamedTuple):
    """The keys that a method reads, its mean-stress rules, and defaults of its own."""

    keys: set[str]
    mean_rules: tuple[str, ...]
    defaults: dict[str, str]
    criteria: tuple[str, ...] = ()


METHODS = {
    "strain-life": Uses(
        {"equivalent", "mean_stress", "notch", *LIFE_KEYS, *SURFACE_KEYS},
        ("none", "morrow", "manson-halford", "swt"),
        {"equivalent": "abs-max-principal", "mean_stress": "swt"},
    ),
    "stress-life": Uses(
        {"equivalent", "mean_stress", "sn_curve", "miner", "survival"}
        | LIFE_KEYS
        | SURFACE_KEYS
        | MARIN_KEYS,
        (*LINES, "swt", "walker"),
        {"equivalent": "abs-max-principal", "mean_stress": "goodman"},
    ),
    "safety-factor": Uses(
        {"equivalent", "mean_stress", "load_line", "sn_curve", *SURFACE_KEYS, *MARIN_KEYS},
        LINES,
        {"mean_stress": "goodman"},
    ),
    "multiaxial-limit": Uses(
        {"criterion", *SURFACE_KEYS, *MARIN_KEYS} - {"load_type"},
        (),
        {"criterion": "findley"},
        ("findley", "matake", "mcdiarmid", "mcdiarmid-power", "dang-van"),
    ),
    "multiaxial-life": Uses(
        {"criterion", "mean_stress", "notch", *LIFE_KEYS, *SURFACE_KEYS},
        ("none", "morrow", "manson-halford"),
        {"criterion": "brown-miller"},
        ("brown-miller", "fatemi-socie", "swt"),
    ),
}


def _finish(value: Any) -> Any:
    named = isinstance(value, str) and value in get_args(Finish)
    if named or (isinstance(value, int | float) and value is not True and 0 < value <= 2):
        return value
    raise ValueError(
        f"{value!r} is neither a factor above 0 and up to 2 nor one of {listing(get_args(Finish))}."
        + suggestion(str(value), get_args(Finish))
    )


class Surface(Table):
    """The keys that a group may set for its own part of the model."""

    kf: Positive = 1.0
    finish: Annotated[Finish | float, BeforeValidator(_finish)] | None = None
    residual_stress: Number = 0.0
    diameter: Annotated[Number, Field(ge=2.79, le=254)] | None = None
    temperature: Annotated[Number, Field(ge=20, le=540)] | None = None
    marin_factor: Annotated[Number, Field(gt=0, le=2)] = 1.0


class Analysis(Surface):
    """How stresses become a result. A key that the method would ignore is an error."""

    method: Annotated[MethodName, choice(MethodName)] = "strain-life"
    equivalent: Annotated[EquivalentName, choice(EquivalentName)] | None = None
    notch: Annotated[NotchName, choice(NotchName)] = "neuber"
    mean_stress: str | None = None
    criterion: str | None = None
    counting: Annotated[Counting, choice(Counting)] = "repeating"
    miner_sum: Positive = 1.0
    required_life: Annotated[Number, Field(gt=0, le=1e18)] | None = None
    life_unit: Annotated[str, Field(pattern=r"^\w[\w ./-]{0,29}$")] | None = None
    units_per_repeat: Positive | None = None
    load_line: Annotated[LoadLine, choice(LoadLine)] = "proportional"
    sn_curve: Annotated[SNSource, choice(SNSource)] | None = None
    miner: Annotated[Miner, choice(Miner)] | None = None
    survival: Annotated[Number, Field(gt=0, lt=1)] | None = None
    marin: Annotated[MarinSet, choice(MarinSet)] = "shigley-10"
    load_type: Annotated[LoadType, choice(LoadType)] | None = None
    reliability: Annotated[Number, Field(ge=0.5, lt=1)] | None = None

    @model_validator(mode="before")
    @classmethod
    def _method_defaults(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        uses = METHODS.get(str(data.get("method", "strain-life")))
        given = {key: value for key, value in data.items() if value is not None}
        keys = (uses.defaults if uses else {}) | given
        if keys.get("method") == "multiaxial-life" and keys["criterion"] == "brown-miller":
            keys.setdefault("mean_stress", "morrow")
        return keys

    @model_validator(mode="after")
    def _all_used(self) -> Self:
        uses = METHODS[self.method]
        for key in sorted(self.model_fields_set - uses.keys - {"method"}):
            users = [name for name, other in METHODS.items() if key in other.keys]
            raise ValueError(
                f"{self.method} would ignore `{key}`, which is for {listing(users)}. Remove it."
            )
        self._check_pairs()
        for key, choices in (("mean_stress", uses.mean_rules), ("criterion", uses.criteria)):
            if (value := getattr(self, key)) is not None and value not in choices:
                raise ValueError(
                    f"`{key}` for {self.method} is one of {listing(choices)}, not '{value}'."
                    + suggestion(value, choices)
                )
        if (self.life_unit is None) != (self.units_per_repeat is None):
            raise ValueError("`life_unit` and `units_per_repeat` go together")
        if self.survival is not None and self.reliability is not None:
            raise ValueError("`survival` and `reliability` both allow for scatter. Keep one.")
        if self.method == "safety-factor" and self.sn_curve not in (None, "estimate"):
            raise ValueError(
                "safety-factor reads `endurance_limit`; `sn_curve` may only estimate it"
            )
        return self

    def _check_pairs(self) -> None:
        """Refuse choices that are each possible, but not together."""
        with_own_mean = self.method == "multiaxial-life" and self.criterion in (
            "fatemi-socie",
            "swt",
        )
        if with_own_mean and self.mean_stress is not None:
            raise ValueError(
                f"{self.criterion} allows for mean stress itself, and would ignore `mean_stress`. "
                "Remove it."
            )
        if self.method == "safety-factor" and self.equivalent == "critical-plane":
            raise ValueError(
                'safety-factor has no critical plane. Use method = "multiaxial-limit".'
            )
        if self.notch == "hoffmann-seeger" and self.equivalent not in (None, "abs-max-principal"):
            raise ValueError(
                "hoffmann-seeger gives the major principal stress and strain, so it needs "
                f'equivalent = "abs-max-principal", not "{self.equivalent}". For a critical plane '
                'with it, use method = "multiaxial-life".'
            )

    def used(self) -> dict[str, Any]:
        """The keys that the method reads and that have a value, defaults included."""
        keys = METHODS[self.method].keys
        return {"method": self.method} | {k: v for k, v in self if k in keys and v is not None}

    @property
    def allowed_damage(self) -> float | None:
        """The damage of one repeat that just gives the required life."""
        if self.required_life is None:
            return None
        return self.miner_sum * (self.units_per_repeat or 1.0) / self.required_life

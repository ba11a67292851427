"""Which of its two criteria gives a spot its life, why, and what that one has to show."""

from dataclasses import replace

from lifemap.analysis.methods import make_solver
from lifemap.analysis.threads import no_tick
from lifemap.data.life_map import Choice, Status
from lifemap.explanation.evidence import Evidence, evidence_of
from lifemap.explanation.spot import Spot
from lifemap.methods.auto.solver import Auto

_ALIKE = 1e-3


def evidence(spot: Spot) -> Evidence:
    auto = spot.solver
    assert isinstance(auto, Auto)
    choice = Choice(int(spot.fields["criterion"][0]))
    normal = replace(spot, solver=make_solver(auto.normal.analysis, auto.material, auto.loading))
    if auto.shear and choice != Choice.NORMAL_STRESS:
        found = evidence_of(replace(spot, solver=auto.shear))
        cause = "the stress is largely shear"
        if choice == Choice.OUT_OF_PHASE:
            cause = f"the principal axes turn (F = {spot.fields['out_of_phase'][0]:.2f})"
        note = (
            f"Fatemi and Socie's shear criterion gives this life, since the material is ductile "
            f"and {cause}. The normal stress would give {spot.measure.words(normal.value)}."
        )
    else:
        solver = make_solver(auto.part(method="strain-life"), auto.material, auto.loading)
        signed = replace(spot, solver=solver)
        alike = abs(signed.rank - normal.rank) < _ALIKE
        found = evidence_of(signed if alike else normal)
        stress = "largest principal stress" if alike else "normal stress on the critical plane"
        cause = "the material is brittle"
        if auto.shear:
            shear = auto.shear.count(spot.stresses, False, True, no_tick)["damage"][0]
            near = shear < _ALIKE * spot.fields["damage"][0]
            cause = "the cycles have little shear, and their axes stand still"
            cause = cause if near else "it does more damage than the shear criterion"
        note = f"The {stress} gives this life, since {cause}."
    found.notes += [note] * (spot.status == Status.ANALYSED)
    return found

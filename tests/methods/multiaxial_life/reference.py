"""Life on planes, slowly and from the textbook equations. It shares no code with lifemap."""

import math

import numpy as np
from numba import njit
from scipy.optimize import brentq, minimize_scalar

from tests import reference
from tests.reference import STEEL

CONSTANTS = {"yield_strength": 620.0, "fatemi_socie_k": 0.8, "brown_miller_s": 0.4}
PLASTIC = STEEL | CONSTANTS
ELASTIC = PLASTIC | {"K_prime": 1e5}
"""Its cyclic curve is straight, so local and elastic stresses are the same."""
CRITERIA = ("swt", "fatemi-socie", "brown-miller")
E, NU = STEEL["E"], STEEL["nu"]
K, S = CONSTANTS["fatemi_socie_k"] / CONSTANTS["yield_strength"], CONSTANTS["brown_miller_s"]


def normals(degrees=1.0):
    """Unit vectors over half the sphere, this far apart."""
    rings = []
    for polar in np.radians(np.arange(0, 90.01, degrees)):
        count = max(1, round(360 * math.sin(polar) / degrees))
        turn = np.linspace(0, 2 * np.pi, count, endpoint=False)
        radius = math.sin(polar)
        rings.append(
            np.c_[radius * np.cos(turn), radius * np.sin(turn), 0 * turn + math.cos(polar)]
        )
    return np.concatenate(rings)


def hencky(stress, m):
    """The principal strains for principal stresses."""
    von_mises = math.sqrt(1.5 * np.sum((stress - stress.mean()) ** 2))
    plastic = 1.5 * (von_mises / m["K_prime"]) ** (1 / m["n_prime"]) / von_mises
    return ((1 + NU) * stress - NU * stress.sum()) / E + plastic * (stress - stress.mean())


def local_state(major, second, m, rule):
    """Local principal stresses and strains for an elastic plane stress, on first loading."""
    elastic = math.sqrt(major**2 - major * second + second**2)
    stress = reference.notch_stress(elastic, m, "glinka" if rule == "glinka" else "neuber")
    ratio = second / major
    if rule == "hoffmann-seeger":
        strain_ratio = (ratio - NU) / (1 - NU * ratio)
        nu = 0.5 - (0.5 - NU) * stress / (E * reference.strain_of(stress, m))
        ratio = (strain_ratio + nu) / (1 + strain_ratio * nu)
    stresses = math.copysign(stress, major) / math.sqrt(1 - ratio + ratio**2) * np.r_[1, ratio, 0]
    return stresses, hencky(stresses, m)


def worst_parameter(criterion, peak, strain):
    """The largest parameter over planes, for principal peak stresses and strain amplitudes."""

    def parameter(angle, i, j):
        cos2, sin2 = math.cos(angle) ** 2, math.sin(angle) ** 2
        stress, normal = cos2 * peak[i] + sin2 * peak[j], cos2 * strain[i] + sin2 * strain[j]
        shear = abs((strain[i] - strain[j]) * math.sin(2 * angle))
        if criterion == "swt":
            return abs(stress * normal)
        return (
            shear + 2 * S * abs(normal)
            if criterion == "brown-miller"
            else shear * (1 + K * abs(stress))
        )

    return max(
        -minimize_scalar(
            lambda a, p=pair: -parameter(a, *p), bounds=half, options={"xatol": 1e-8}
        ).fun
        for pair in ((0, 1), (0, 2), (1, 2))
        for half in ((0, math.pi / 4), (math.pi / 4, math.pi / 2))
    )


def uniaxial_parameter(criterion, stress, m):
    state = np.r_[stress, 0, 0]
    return worst_parameter(criterion, state, hencky(state, m))


def reversed_damage(criterion, parameter, m):
    """1/N of a fully reversed cycle: that of the uniaxial test with the same parameter."""
    if criterion == "swt":
        return 2 / reference.strain_life_reversals(parameter, 0, 1.0, m, "swt")
    stress = brentq(lambda s: uniaxial_parameter(criterion, s, m) - parameter, 1, 5000)
    return 2 / reference.strain_life_reversals(reference.strain_of(stress, m), 0, 0, m, "none")


def elastic_curve(criterion):
    """ln(parameter) and ln(damage) for `ELASTIC`."""
    stresses = np.geomspace(1, 4000, 400)
    rule = "swt" if criterion == "swt" else "none"
    lives = [reference.strain_life_reversals(s / E, 0, s, ELASTIC, rule) for s in stresses]
    return np.log([uniaxial_parameter(criterion, s, ELASTIC) for s in stresses]), np.log(
        2 / np.array(lives)
    )


@njit(cache=True)
def _miner(kind, signal, stress, strain, curve, open_):
    """Count a repeating signal from its highest point, and look through each cycle's samples."""
    n, first, depth, total = len(signal), np.argmax(signal), 0, 0.0
    for now in range(first, first + n + 1):
        x = signal[now % n]
        if (
            depth > 1
            and (x - signal[open_[depth - 1] % n])
            * (signal[open_[depth - 1] % n] - signal[open_[depth - 2] % n])
            >= 0
        ):
            depth -= 1
        while depth > 1:
            start, turn = signal[open_[depth - 2] % n], signal[open_[depth - 1] % n]
            if abs(x - turn) < abs(turn - start):
                break
            before, after = (now - 1) % n, now % n
            along = (start - signal[before]) / (x - signal[before] + 1e-300)
            peak = stress[before] + along * (stress[after] - stress[before])
            low = high = strain[before] + along * (strain[after] - strain[before])
            for i in range(open_[depth - 2], now):
                peak = max(peak, stress[i % n])
                low, high = min(low, strain[i % n]), max(high, strain[i % n])
            amplitude = abs(turn - start) / 2
            size = (
                amplitude * peak,
                amplitude * (1 + K * max(peak, 0.0)),
                amplitude + S * (high - low),
            )[kind]
            if size > 0:
                total += math.exp(np.interp(math.log(size), curve[0], curve[1]))
            depth -= 2
        open_[depth] = now
        depth += 1
    return total


@njit(cache=True)
def _search(kind, history, normals, spins, curve):
    n, worst = len(history), 0.0
    open_, signal = np.empty(n + 2, np.int64), np.empty(n)
    trace = history[:, 0, 0] + history[:, 1, 1] + history[:, 2, 2]
    for normal in normals:
        traction = (history * normal).sum(axis=2)
        stress = (traction * normal).sum(axis=1)
        strain = ((1 + NU) * stress - NU * trace) / E
        if kind == 0:
            worst = max(worst, _miner(kind, strain, stress, strain, curve, open_))
            continue
        u = np.cross(normal, np.array([0.36, 0.48, 0.8001]))
        u /= math.sqrt((u * u).sum())
        along, across = (traction * u).sum(axis=1), (traction * np.cross(normal, u)).sum(axis=1)
        for spin in spins:
            cos, sin = math.cos(spin), math.sin(spin)
            for i in range(n):
                signal[i] = 2 * (1 + NU) / E * (cos * along[i] + sin * across[i])
            worst = max(worst, _miner(kind, signal, stress, strain, curve, open_))
    return worst


def searched(criterion, tensors, curve, planes, spin_degrees=1.0):
    """The most damage to `ELASTIC` from a [samples, 6] history on these planes. No mean rule."""
    history = np.ascontiguousarray(reference.matrices(tensors))
    spins = np.radians(np.arange(0, 180, spin_degrees))
    return _search(CRITERIA.index(criterion), history, planes, spins, curve)

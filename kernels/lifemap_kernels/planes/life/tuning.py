"""Every tuning constant of the search for the plane of most damage, with its reason.

They trade time against the chance of missing the worst plane, and none enters the damage on a given
plane. The values were found by trial: scripts/bench_critical_plane.py measures both sides. A score
is ln(damage), so a margin of 0.2 is about 20% in damage. Angles are in radians.
"""

from math import radians, sqrt
from typing import NamedTuple

import numpy as np

from lifemap_kernels.planes.life.damage import Parameter

SHORT_HISTORY = 400
"""Up to this many samples, picking out the ones that matter does not pay."""
VERY_SHORT_HISTORY = 64
"""Up to this many, a count is so cheap that the shear criteria can have the finer grid too, and
an event of a longer duty cycle is kept whole."""
LONG_HISTORY = 100_000
"""From this many on, searches begin with an excerpt, and screening with a rougher bound."""
LIKE_CYCLES, LIKE_SHARE = 12, 0.08
"""So many cycles, and this share of the branches, within half of the worst one's damage show a
periodic history. Its pilots would keep the same few phases of each period, so all is kept."""
STEEP_DAMAGE = 1e-4
"""Below this, few cycles are plastic, so the life curve is steep and peaks are sharp."""
FEW_SAMPLES = 230
"""Where fewer samples carry the damage, its peaks are sharp, so a finer grid takes over.
For the normal stress it costs little, and always does."""

REPEATS_POWER = 0.25
"""In choosing pilot planes: on a life curve of slope 8, repeats count like their fourth root."""
PILOT_DEFLATION = 0.9
"""The share of a pilot plane's variance that the next one ignores, so as to show other cycles."""
GATE_SHARE = 0.7
"""Of the narrowest cycle of strain that was kept: on the kept samples, less goes uncounted."""

LOWERED_CUTOFFS = (0.05, 0.3, 0.65)
"""Shares of the cut-off. Each shows peaks that pass the true one between the planes of a grid."""
LOWERED_CUTOFF_GAIN = 0.5
"""What lowering the cut-off must add to the score to be worth a climb."""
FAR_BELOW_CUTOFF = 0.005
"""A plane whose worst cycle has this share of the cut-off's damage is not refined: it has none."""
FAR_BELOW_RIVAL = 0.25
"""Nor is one with this share of a rival criterion's damage, and a grid with its square."""
TRIFLE = 0.1
"""Over the number of branches, two to a cycle: the share of a rival criterion's damage that a cycle
must have for a search to heed it."""

LEAST_GAIN = 1e-10
"""A plane must gain this much to replace another, so that rounding does not settle ties."""
LONGEST_MOVE = 2.0
"""Steps by which one round of a climb may move: further out, its fitted quadratic means little."""
MOST_ROUNDS = 40
"""Of one climb. It ends a walk along a ridge, on which the step never shrinks."""
SCATTER_REACH, SCATTER_SHRINK, MOST_SCATTERED = radians(8), 0.8, 200
"""How far from a finalist planes are strewn, by what share that shrinks, and how many."""
SCATTER_MARGIN = 0.05
"""By how much a finalist may trail the best and still get them: about the height of a jump."""
MOST_RECOUNTS = 4
"""Full counts of one finalist. Each adds the samples that matter on its new plane."""

SPARED, EXACT_SPARED = 0.1, 0.02
"""The share of each event's damage that an excerpt leaves out: for the map, and for hot spots."""
OUTLIERS, EXACT_OUTLIERS = 0.2, 0.35
"""The most of an event's samples that it keeps for being far out."""
FEWEST_CYCLES = 20
"""Of a signal in an event, whatever their share."""
LEAST_ON_FLANK, FLANK_SAMPLES = 3, 1000
"""Between two reversals, which gives F within a few percent; and in all, if few cycles are kept."""
UNDER_CUTOFF = 0.02
"""A cycle with this share of the cut-off's damage might pass it on some plane."""
MOST_LEFT_OUT, MOST_MISSING = 0.3, 0.15
"""Over the damage that an excerpt shows: by its own estimate, and by a count on the whole. One that
lacks more is not to be trusted."""
FEW_CUTOFFS = 10.0
"""Nor is one whose damage is that of fewer cycles at the cut-off."""
STRESS_DOUBT, STRAIN_DOUBT, EXACT_STRAIN_DOUBT = 2.0, 12.0, 50.0
"""How many times its damage on an excerpt a criterion may have in truth. Where a fading shear
criterion's damage came from one cycle, that was 10 times."""
LEFT_OUT_DOUBT = 2.0
"""The same for the cycles that it leaves out, whose damage is only estimated."""

HOT_SPOT_SLACK = 0.15
"""Nodes this near the worst get the dense search, since the usual one may fall 10% short."""
MOST_SEARCHES = 6
"""For a load factor: the critical plane moves with the load, so it is sought again."""
OVERSHOOT, EXACT_OVERSHOOT = 1.005, 1.0002
"""That ends when no plane passes the allowed damage by more than the search's own error."""

MOHR_STEPS = 8
"""Under proportional loads, per quarter of a Mohr's circle, whose damage has few, broad peaks."""
MOHR_TOLERANCE, EXACT_MOHR_TOLERANCE = radians(0.5), radians(0.001)
"""To which such a peak is found, for the map and for hot spots. Damage is level at a peak."""
OTHER_CIRCLE_GAIN = 1e-4
"""A later circle must gain this much, so that equal circles always give the same plane."""


class SearchSettings(NamedTuple):
    """How hard a search looks. The defaults serve the normal stress under one long history."""

    angles: int
    """How many are varied: the tilt along the shear, that across it, and the shear's direction."""
    grid_steps: int = 4
    """To a right angle. The peaks of a long history are broad, so a coarse grid finds them."""
    pilots: int = 2
    """The planes whose full counts choose the samples for the grid. With none, all count."""
    pilot_share: float = 0.9
    """Of a pilot plane's damage, to be kept: enough to rank planes, and few samples."""
    outliers: int = 55
    """About how many of the farthest excursions join them, since pilot planes can miss those."""
    starts: int = 4
    """The planes of the grid to climb from, since its best need not lie under the highest peak."""
    lowered_cutoffs: int = 1
    """How many of `LOWERED_CUTOFFS` may each give one more start."""
    peak_bonus: float = 1.0
    """Added to the score of a plane that tops its neighbours, to spread the starts over peaks."""
    start_margin: float = 2.0
    """By how much a start may trail the grid's best: what a peak can gain between its planes."""
    step: float = 0.0
    """A climb's first: half the grid's spacing."""
    middle_step: float = 0.0
    """Where the climb on the pilots' samples ends, and the finalists' begins."""
    last_step: float = radians(1)
    """Where that ends. A quadratic fitted at this step misses a smooth peak by next to nothing."""
    shrink: float = 1 / 3
    """Of the step in each round: fast where damage is smooth."""
    margin: float = 0.2
    """By how much a finalist may trail the best: what the samples left out may add."""
    final_share: float = 0.98
    """Of a finalist's damage, to choose the samples that it climbs on. With 1, all count."""
    trusted_gain: float = 0.05
    """A finalist that gains more on its samples has moved far, and is counted in full again."""
    gate_safety: float = 0.001
    """For `plane_damage`. Ranking planes can drop more small cycles than a result can."""
    final_margin: float = 0.2
    """By how much a finalist's full count may trail the best: what its last climb may add."""
    settled_gain: float = 0.0
    """A finalist whose recount gains less than this climbs no more."""
    negligible: float = 0.0
    """Of the first pilot's damage. Cycles far narrower than any that does so much go uncounted."""
    fewest: int = 0
    """Cycles that are kept whatever their share."""
    scatter: int = 0
    """Samples to count on planes strewn around a finalist. So a few large cycles, whose damage
    jumps most from plane to plane, get the most planes."""
    grid: np.ndarray = np.zeros((0, 6))
    """[planes, 6] normals and shear directions."""
    neighbours: np.ndarray = np.zeros((0, 0), np.int64)
    """[planes, k] a plane of the grid is a peak if it tops these."""


class Strategy(NamedTuple):
    usual: SearchSettings
    sparse: SearchSettings
    """Takes over if under `few_samples` matter, or if the pilots stay under `steep_score`."""
    few_samples: int = 0
    steep_score: float = -np.inf


def usual_settings(parameter: int, samples: int, events: int, exact: bool) -> SearchSettings:
    """For a counted parameter and a history; `exact` is for hot spots. The grid is left empty."""
    shear, short = parameter >= Parameter.FATEMI_SOCIE, samples <= SHORT_HISTORY
    if parameter != Parameter.NORMAL_STRESS and not short:
        return _long_strain(parameter, events, exact)
    steps = 4
    if exact:  # a grid of three angles grows with the cube of its steps
        steps = 8 if shear else 16
    elif short:
        steps = 6 if shear and samples > VERY_SHORT_HISTORY else 8
    found = SearchSettings(2 + shear, steps, step=radians(45 / steps))
    # Under a slow load, the cycles that matter are those at a high mean, and pilots miss many.
    found = found._replace(middle_step=radians(20 / steps), outliers=int(1.7 * sqrt(samples)))
    # Damage jumps from plane to plane where a companion changes its cycle, or where a much
    # repeated event takes its mean stress from another reversal. That needs more, slower climbs.
    if events > 1 or short or exact:
        found = found._replace(pilots=3, starts=8, lowered_cutoffs=3, final_share=1.0)
        found = found._replace(last_step=radians(0.5), shrink=0.5)
    if short or exact:  # counts are cheap or few, so every sample and more peaks are kept
        found = found._replace(pilots=0, peak_bonus=2.0, start_margin=4.0, margin=0.3)
        found = found._replace(gate_safety=1.0, last_step=radians(0.2))
    if exact:
        found = found._replace(starts=16, last_step=radians(0.005))
    if parameter == Parameter.BROWN_MILLER:  # a range jumps more than a peak does
        found = found._replace(starts=2 * found.starts + 8, peak_bonus=0.2)
    return found


def _long_strain(parameter: int, events: int, exact: bool) -> SearchSettings:
    """A full count of strain costs ten on the kept samples, so even finalists climb on those.

    Its damage jumps from plane to plane, where a climb stalls. So the climbs are short, and
    planes are strewn around their ends.
    """
    shear = parameter >= Parameter.FATEMI_SOCIE
    steps = 3 if shear else 4
    found = SearchSettings(2 + shear, steps, pilots=3, pilot_share=0.7, starts=8, lowered_cutoffs=3)
    found = found._replace(step=radians(45 / steps), middle_step=radians(5), last_step=radians(3))
    found = found._replace(peak_bonus=0.5, margin=0.4, final_margin=0.1, fewest=20)
    found = found._replace(trusted_gain=0.01, settled_gain=0.05, scatter=20_000)
    if parameter == Parameter.SWT:  # with two angles, fewer planes fill the cloud
        found = found._replace(pilot_share=0.6, outliers=30, starts=5, margin=0.2)
        found = found._replace(final_share=0.9, trusted_gain=0.04, scatter=8_000)
    if parameter == Parameter.FATEMI_SOCIE:
        found = found._replace(pilots=2, pilot_share=0.6, starts=6)
    if parameter == Parameter.BROWN_MILLER:  # a range jumps more than a peak does
        found = found._replace(starts=12)
    if events == 1 and not exact:
        found = found._replace(negligible=3e-4)
    else:  # each event may have planes of its own
        found = found._replace(pilots=4, pilot_share=0.9, last_step=radians(1))
    if exact:
        found = found._replace(grid_steps=6, step=radians(7.5), middle_step=radians(3.3))
        found = found._replace(pilots=6, pilot_share=0.95, outliers=200, starts=16, fewest=40)
        found = found._replace(final_share=0.999, last_step=radians(0.02), scatter=150_000)
        found = found._replace(trusted_gain=0.0, settled_gain=0.001, margin=0.6)
    return found


def sparse_settings(usual: SearchSettings) -> SearchSettings:
    """For where the peaks are sharp: a finer grid, and for a strain, wider margins too."""
    if not usual.scatter:
        return usual._replace(grid_steps=6, step=radians(7.5), middle_step=radians(3.3))
    steps = 4 if usual.angles == 3 else 6
    found = usual._replace(grid_steps=steps, step=radians(45 / steps), last_step=radians(1))
    return found._replace(starts=12, start_margin=4.0, margin=1.0, final_margin=0.3)


def excerpt_settings(usual: SearchSettings) -> SearchSettings:
    """A strain's damage is needed there within a factor of two only. Hot spots are polished."""
    if not usual.scatter:
        return usual._replace(outliers=200, last_step=radians(1), shrink=1 / 3)
    found = usual._replace(pilots=2, starts=2, lowered_cutoffs=1, margin=0.0, scatter=0)
    return found._replace(last_step=usual.step, trusted_gain=np.inf)


def polishing_settings(dense: SearchSettings, plane: np.ndarray) -> SearchSettings:
    """One climb from a [1, 6] plane that is near its peak."""
    found = dense._replace(grid=plane, neighbours=np.zeros((1, 0), np.int64), lowered_cutoffs=0)
    return found._replace(starts=1, step=0.0, middle_step=radians(2), shrink=1 / 3)

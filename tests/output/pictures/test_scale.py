import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lifemap.data.life_map import LifeMap
from lifemap.output.pictures.scale import scale_of


def scale_for(values, status=None, name="life", **analysis):
    values = np.array(values, float)
    status = np.array(status or [0] * len(values))
    arrays = {name: values, "status": status}
    scale = scale_of(LifeMap(None, arrays, {"result": name, "settings": {"analysis": analysis}}))
    return scale, scale.levels(values, status)


def test_life_is_logarithmic_and_the_cap_does_not_stretch_it():
    scale, levels = scale_for([10**2.5, 1e12, 1e20, 1e-20, np.nan], [0, 0, 1, 2, 3])
    assert scale.edges == tuple(10.0**power for power in range(2, 10))
    assert levels[0] == pytest.approx(0.5)
    assert np.floor(levels[1:4]).tolist() == [7, 7, -1]
    assert np.isnan(levels[4])
    words = [words for _, words in scale.swatches(levels)]
    assert words == ["static failure", "over 1e9, or no damage", "not analysed"]


@pytest.mark.parametrize("name", ["life", "safety_factor", "utilisation"])
@given(
    powers=st.lists(st.floats(-5.9, 5.9), min_size=1, max_size=8),
    spread=st.sampled_from([0.001, 0.1, 1]),
)
def test_each_value_gets_the_band_that_the_legend_gives_it(name, powers, spread):
    values = 10 ** (np.array(powers) * spread * (3 if name == "life" else 1))
    scale, levels = scale_for(values, name=name)
    sign = -1 if name == "utilisation" else 1
    edges = sign * np.array([*scale.edges, sign * np.inf])
    assert (np.diff(edges) > 0).all()
    assert 1 <= len(scale.colours) <= 13
    assert len(set(scale.labels)) == len(scale.labels)
    assert levels[np.argmin(sign * values)] <= 1
    band, slack = levels.astype(int), 1e-5 * values
    assert (edges[band] <= sign * values + slack).all()
    assert (sign * values - slack <= edges[band + 1]).all()


def test_no_colour_stands_for_both_passing_and_failing():
    assert 7.7e10 in scale_for([3, 1e15], required_life=7.7e10)[0].edges
    assert 1 in scale_for([0.2, 37], name="utilisation")[0].edges
    assert 1 in scale_for([0, 37], name="safety_factor")[0].edges


def test_without_damage_all_is_neutral():
    scale, levels = scale_for([1e20, 1e20], [1, 1])
    assert scale.colours == []
    assert [words for _, words in scale.swatches(levels)] == ["no damage"]

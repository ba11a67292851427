import json
import tomllib

from hypothesis import given
from hypothesis import strategies as st

from lifemap.cli.contents import toml_string
from tests.readers.results.meshes.samples import IDS, STRESS, bar, frd, saved


def test_a_result_as_json(cli, tmp_path):
    stress = STRESS * 0
    stress[4] = [0, 0, 0, 100, 0, 0]
    (tmp_path / "bar.frd").write_bytes(frd([(3, 1, 1.0, 0, stress)]))
    facts = json.loads(cli("info", tmp_path / "bar.frd", "--json").out)
    (case,) = facts["cases"]
    assert (case["name"], case["node_id"]) == ("3", IDS[4])
    assert abs(case["max_von_mises"] - 100 * 3**0.5) < 1e-9
    assert (facts["cells"], facts["element_sets"]) == ({"hexahedron": 2}, {"STEEL": 2})


def test_the_whole_output_is_a_job_file(cli, tmp_path):
    name = "stress \\ [bold]\u202e"
    path = saved(bar(**{name: STRESS}), tmp_path / 'a "b".vtu')
    outcome = cli("info", path)
    job = tomllib.loads(outcome.out)
    assert (job["model"]["file"], job["load"][0]["case"]) == (str(path), name)
    assert "\u202e" not in outcome.out


def test_a_history(cli, tmp_path):
    path = tmp_path / "loads.dat"
    path.write_text("time [s],Fz [N]\n0,1\n0.1,-3\n0.2,2\n")
    channels = json.loads(cli("info", path, "--json").out)["channels"]
    assert channels == [{"name": "Fz", "unit": "N", "samples": 3, "min": -3, "max": 2}]
    assert tomllib.loads(cli("info", path).out)["load"][0]["channel"] == "Fz"


def test_a_table_of_stresses_is_not_taken_for_a_history(cli, tmp_path):
    (tmp_path / "s.csv").write_text("node,sxx,syy,szz,sxy,syz,sxz\n1,1,2,3,4,5,6\n2,6,5,4,3,2,1\n")
    outcome = cli("info", tmp_path / "s.csv")
    assert outcome.status == 2
    assert "--mesh" in outcome.err


@given(st.text())
def test_any_name_survives_quoting(name):
    assert tomllib.loads(f"name = {toml_string(name)}")["name"] == name

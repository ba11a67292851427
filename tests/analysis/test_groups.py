"""Groups, on small blocks and on public solver files."""

import meshio
import numpy as np
import pytest
from pytest import approx

import lifemap
from lifemap import InputError
from tests import models
from tests.methods.textbook import SAE_1040, SE, SN_STEEL, SU, SY, von_mises, warned

SAFETY, REVERSED = {"method": "safety-factor"}, [{"history": [1, -1]}]
WEAK = {"endurance_limit": 100, "ultimate": 300}


def part(*values, **keys):
    return {"cell_array": "part", "value": list(values), **keys}


@pytest.fixture
def bar(tmp_path):
    """Three cubes in a row under 100 MPa. Every fourth node gives the four cross-sections."""
    file = models.write_model(
        tmp_path / "bar.vtu", [models.uniaxial(100)], (3, 1, 1), part=[1, 2, 3]
    )

    def run(*groups, material=SAE_1040, analysis=SAFETY):
        job = {"model": {"file": file}, "analysis": analysis, "load": REVERSED, "group": groups}
        return lifemap.run(job | ({"material": material} if material else {}))

    return run


def test_a_shared_node_shows_its_worst_result(bar):
    result = bar(part(1, name="weld", kf=4), part(2, finish=1.25))
    assert result.safety_factor[::4] == approx([0.5, 0.5, 2, 2])
    assert result.group[::4].tolist() == [1, 1, 0, 0]
    assert result.worst["group"] == "weld"
    assert bar(part(1, 2, finish=1.25)).safety_factor[::4] == approx([2.5, 2.5, 2, 2])


def test_group_keys_replace_those_of_the_analysis(bar):
    analysis = {"method": "stress-life", "kf": 3, "finish": 0.8, "miner": "elementary"}
    group = part(1, finish="polished", residual_stress=SU / 10)
    life = bar(group, material=SN_STEEL, analysis=analysis).life
    assert life[0] == approx(1e6 * (0.9 * SE / 300) ** 6, rel=2e-3)


def test_materials_by_group_in_strain_life(bar):
    keys = {"kf": 4, "required_life": 1e5}
    mixed = bar(part(1, material="Man-Ten"), material="RQC-100", analysis=keys)
    soft, hard = (bar(material=name, analysis=keys) for name in ("Man-Ten", "RQC-100"))
    for name in ("life", "load_factor"):
        assert soft[name][0] < 0.9 * hard[name][0]
        assert mixed[name][::4] == approx([soft[name][0]] * 2 + [hard[name][0]] * 2, rel=2e-3)


def test_job_needs_no_material_if_groups_cover_it(bar):
    result = bar(part(1, material=WEAK), part(2, 3, material=SAE_1040), material=None)
    assert result.safety_factor[::4] == approx([1, 1, 2, 2])
    with pytest.raises(InputError, match="12 nodes get none"):
        bar(part(1, material=WEAK), material=None)


def test_yield_factor_where_only_some_materials_have_a_yield_strength(bar, tmp_path):
    result = bar(part(1, material=WEAK))
    assert result.yield_factor[::4] == approx([np.nan, *[SY / 100] * 3], nan_ok=True)
    assert warned(result, "yield was not checked")
    result.save(tmp_path / "out")
    assert "nan" not in (tmp_path / "out" / "hotspots.csv").read_text().lower()


def test_excluded_elements_keep_their_border(bar):
    result = bar(part(1, exclude=True), part(1, 2, kf=2))
    assert result.safety_factor[::4] == approx([np.nan, 1, 1, 2], nan_ok=True)
    assert result.summary["nodes"]["not_analysed"] == 4
    assert warned(bar(part(2, exclude=True)), "leaves out no node")
    assert not warned(bar(part(1, exclude=True), part(2, exclude=True)), "leaves out no node")
    with pytest.raises(InputError, match="exclude them all"):
        bar(part(1, 2, 3, exclude=True))


def test_overlapping_groups_do_not_add_up_and_say_so(bar):
    result = bar(part(1, 2, material=WEAK), part(1, kf=1.5))
    assert result.safety_factor[0] == approx(1)
    assert warned(result, "only one of them sets `kf`, `material`")
    assert not warned(bar(part(1, material=WEAK), part(2, kf=1.5)), "overlap")


@pytest.mark.parametrize(("keys", "expected"), [({"finish": 1.5}, 3), ({"exclude": True}, np.nan)])
def test_faces_that_mark_a_boundary_stand_for_their_nodes(tmp_path, keys, expected):
    points, cubes = models.brick(1)
    cells = [("hexahedron", cubes), ("quad", [[0, 1, 3, 2]])]
    mesh = meshio.Mesh(points, cells, {"stress": models.uniaxial(*[100] * 8)}, {"part": [[1], [2]]})
    mesh.write(file := tmp_path / "marked.vtu")
    job = {"model": {"file": file}, "material": SAE_1040, "analysis": SAFETY, "load": REVERSED}
    result = lifemap.run(job | {"group": [part(2, **keys)]})
    assert result.safety_factor[::4] == approx([expected, 2], nan_ok=True)


@pytest.mark.parametrize(
    ("group", "words"),
    [
        (part(7, kf=2), "no cell whose part is 7. It has: 1, 2, 3"),
        ({"cell_array": "prat", "value": 1}, "Did you mean 'part'"),
        ({"element_set": "fillet"}, "no element set 'fillet'"),
        ({"node_set": "fix", "exclude": True}, "no node set 'fix'"),
        ({"property_id": 1}, "no cell array 'property_id'"),
        ({"node_set": []}, "must not be empty"),
        ({"kf": 2}, "exactly one of"),
        ({"cell_array": "part"}, "go together"),
        (part(1, exclude=True, kf=2), "takes no material or surface"),
        (part(1, diameter=20), "strain-life would ignore `diameter`"),
        (part(1, material={"ultimate": 500}), "Strain-life needs `E`"),
        (part(1, Kf=2), "Did you mean 'kf'"),
    ],
)
def test_bad_groups_exit_2(cli, tmp_path, group, words):
    models.write_model(tmp_path / "bar.vtu", [models.uniaxial(100)], (3, 1, 1), part=[1, 2, 3])
    tables = {"model": {"file": "bar.vtu"}, "material": "RQC-100", "load": REVERSED}
    outcome = cli("run", models.write_job(tmp_path / "job.toml", **tables, group=[group]))
    assert outcome.status == 2
    assert "job.toml: group[1]" in outcome.err and words in outcome.err


def on_corpus(corpus, file, mesh, case, *groups):
    """The result, and each node's von Mises stress, for a reversed load that peaks at 100 MPa."""
    source = {"file": corpus / file} | ({"mesh": corpus / mesh} if mesh else {})
    model = lifemap.read(source["file"], mesh=source.get("mesh"))
    at_sites, stress = von_mises(model.case(case).stress), np.zeros(len(model.mesh.points))
    np.maximum.at(stress, model.site_nodes, at_sites)
    load = {"case": case, "history": [100, -100], "reference": stress.max()}
    job = {"model": source | {"nodes": "all"}, "material": SAE_1040, "analysis": SAFETY}
    return lifemap.run(job | {"load": [load], "group": groups}), 100 * stress / stress.max()


def nodes_of(mesh, cells):
    return np.isin(np.arange(len(mesh.points)), mesh.connectivity[mesh.corners_of(cells)])


def test_calculix_node_sets(corpus):
    files = "calculix/plate_hole_3lc.frd", "calculix/plate_hole_3lc.inp"
    groups = {"node_set": "fix", "exclude": True}, {"node_set": "TIP", "kf": 0.5}
    result, stress = on_corpus(corpus, *files, 1, *groups)
    expected = SE / stress
    expected[result.mesh.node_sets["TIP"]] *= 2
    expected[result.mesh.node_sets["FIX"]] = np.nan
    assert result.safety_factor == approx(expected, rel=1e-5, nan_ok=True)
    assert result.summary["nodes"]["not_analysed"] == 53


def test_ansys_components(corpus):
    group = {"element_set": "ELEM_COMP", "material": WEAK}
    result, stress = on_corpus(corpus, "ansys/beam_static_bc.rst", None, 1, group)
    inside = nodes_of(result.mesh, result.mesh.element_sets["ELEM_COMP"])
    assert 0 < inside.sum() < len(inside)
    assert result.safety_factor == approx(np.where(inside, 100, SE) / stress, rel=1e-5)


def test_nastran_shell_properties_keep_their_own_stresses(corpus):
    files = "nastran/d173.op2", "nastran/d173.bdf"
    model = lifemap.read(corpus / files[0], mesh=corpus / files[1])
    mesh, sites = model.mesh, model.sites
    chosen = int(mesh.cell_data["property_id"][mesh.cell_types == 9][0])
    result, stress = on_corpus(corpus, *files, 1, {"property_id": chosen, "kf": 3})
    fed = sites.of_corner[mesh.corners_of(mesh.cell_data["property_id"] == chosen)]
    at_sites = von_mises(model.case(1).stress)
    notched = at_sites * np.where(np.isin(np.arange(len(at_sites)), fed), 3, 1)
    worst = np.zeros(len(stress))
    np.maximum.at(worst, sites.node, 100 * notched / at_sites.max())
    assert result.safety_factor[worst > 0] == approx(SE / worst[worst > 0], rel=1e-5)
    assert set(result.group[worst > 0]) == {0, 1}


def test_shell_shows_the_face_that_bends_in_tension(corpus):
    source = {"file": corpus / "nastran/flat_plate_metallic.op2"}
    analysis = {"method": "stress-life", "mean_stress": "swt", "equivalent": "xx"}
    model = lifemap.read(source["file"])
    stress = model.case(2).stress[:, 0]
    for sign in (1, -1):
        load = {"case": 2, "history": [0, sign * 400], "reference": (sign * stress).max()}
        job = {"model": source, "material": SN_STEEL, "analysis": analysis, "load": [load]}
        worst = lifemap.run(job).worst
        assert worst["life"] == approx(1e6 / 8)  # √(400·200) is √2 times the limit
        assert worst["face"] == {1: "top", 2: "bottom"}[model.sites.face[(sign * stress).argmax()]]


def test_group_of_beams_is_empty(corpus):
    file = "exodus/EqualValueEmbeddedConstraint_out.e"
    with pytest.raises(InputError, match="'block_2' is empty"):
        on_corpus(corpus, file, None, 2, {"element_set": "block_2", "material": WEAK})

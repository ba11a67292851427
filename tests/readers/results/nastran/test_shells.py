import numpy as np
import pytest

from lifemap.data.model import Face
from lifemap.errors import InputError
from lifemap.readers import read
from tests.readers.results.nastran.models import grid_entries, write_deck
from tests.readers.results.nastran.writers import Op2, punch_block, shell_rows, write_punch

SQUARE = [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]]
PSHELL = ("PSHELL", 1, 1, 1.0, 1)
TENSION = [[100, 0, 0]]


def tension_along(direction):
    x, y, z = np.array(direction) / np.linalg.norm(direction)
    return 100 * np.array([x * x, y * y, z * z, x * y, y * z, x * z])


def solve(folder, entries, element_type, rows, **keywords):
    write_deck(folder / "run.bdf", *entries)
    return read(Op2().stresses(element_type, rows, **keywords).write(folder / "run.op2"))


def on_face(model, face):
    return model.case().stress[model.sites.face == face]


def test_x_bisects_the_diagonals_of_a_quadrilateral(tmp_path):
    # The diagonals rise at 60 degrees and fall at 20, so x rises at 20.
    up, down = (np.array([np.cos(a), 0, np.sin(a)]) for a in np.radians([60, -20]))
    entries = [*grid_entries([-up, 3 * down, 2 * up, -down]), ("CQUAD4", 1, 1, 1, 2, 3, 4), PSHELL]
    model = solve(tmp_path, entries, 33, shell_rows([1], TENSION, TENSION))
    expected = tension_along([np.cos(np.radians(20)), 0, np.sin(np.radians(20))])
    np.testing.assert_allclose(model.case().stress, np.tile(expected, (8, 1)), atol=1e-9)


@pytest.mark.parametrize("fibres", [(-0.5, 0.5), (0.5, -0.5)])
def test_the_top_is_the_fibre_on_the_side_of_the_normal(tmp_path, fibres):
    entries = [*grid_entries(SQUARE), ("CTRIA3", 1, 1, 2, 3, 1), PSHELL]
    first, second = ([[fibre * 200, 0, 0]] for fibre in fibres)
    model = solve(tmp_path, entries, 74, shell_rows([1], first, second, fibres))
    np.testing.assert_allclose(on_face(model, Face.TOP)[0], tension_along([0, 1, 0]))
    np.testing.assert_allclose(on_face(model, Face.BOTTOM)[0], -tension_along([0, 1, 0]))


@pytest.mark.parametrize(
    ("card", "element_type", "places", "slopes"),
    [
        ("CQUAD8", 64, [0, 2, 2, 0, 1, 2, 1, 0], [0, 0, 2, 2, 0, 1, 2, 1]),
        ("CTRIA6", 75, [0, 2, 0, 1, 1, 0], [0, 0, 2, 0, 1, 1]),
    ],
)
def test_axes_follow_a_curved_element(tmp_path, card, element_type, places, slopes):
    x, corners = np.array(places, float), len(places) // 2
    points = np.column_stack([x, slopes, 0.1 * x**2])
    entries = [*grid_entries(points), (card, 1, 1, *range(1, len(x) + 1)), PSHELL]
    stress = [TENSION * corners]
    rows = shell_rows([1], stress, stress, grids=range(1, corners + 1))
    top = on_face(solve(tmp_path, entries, element_type, rows), Face.TOP)
    expected = [tension_along([1, 0, 0.2 * at]) for at in x[:corners]]
    np.testing.assert_allclose(top[:corners], expected, atol=1e-9)
    np.testing.assert_allclose(top[corners], (top[0] + top[1]) / 2)


@pytest.mark.parametrize(("angle", "direction"), [("45.", [1, 1, 0]), ("9", [0, 1, 0])])
def test_omid_turns_the_punch_file_but_not_the_op2(tmp_path, angle, direction):
    entries = [*grid_entries(SQUARE), ("CQUAD4", 1, 1, 1, 2, 3, 4, angle), PSHELL, "PARAM,OMID,YES"]
    entries.append(("CORD2R", 9, 0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 1.0))
    rows = shell_rows([1], TENSION, TENSION)
    for model, along in (
        (solve(tmp_path, entries, 33, rows), [1, 0, 0]),
        (solve(tmp_path, entries, 33, rows, flags=17), direction),
        (read(write_punch(tmp_path / "run.pch", punch_block(33, rows))), direction),
    ):
        np.testing.assert_allclose(model.case().stress[0], tension_along(along), atol=1e-9)


def test_plane_strain_gets_its_stress_across_the_plane(tmp_path):
    entries = [*grid_entries(SQUARE), ("CQUAD4", 1, 1, 1, 2, 3, 4), ("PSHELL", 1, 4, 1.0, -1)]
    rows = shell_rows([1], [[100, 20, 5]], [[100, 20, 5]])
    model = solve(tmp_path, [*entries, "MAT1,4,260.,100."], 33, rows)
    np.testing.assert_allclose(model.case().stress, [[100, 20, 36, 5, 0, 0]] * 4, atol=1e-5)
    with pytest.raises(InputError, match="no known MAT1"):
        solve(tmp_path, entries, 33, rows)


@pytest.mark.parametrize(("thickness", "levels"), [(1.0, [150]), (2.0, [100, 200])])
def test_a_step_in_thickness_is_not_averaged(tmp_path, thickness, levels):
    entries = [*grid_entries([*SQUARE, [2, 0, 0], [2, 1, 0]]), ("CQUAD4", 1, 1, 1, 2, 3, 4), PSHELL]
    entries += [("CQUAD4", 2, 2, 2, 5, 6, 3), ("PSHELL", 2, 1, thickness, 1)]
    stress = [[100, 0, 0], [200, 0, 0]]
    model = solve(tmp_path, entries, 33, shell_rows([1, 2], stress, stress))
    chosen = (model.sites.node == 1) & (model.sites.face == Face.TOP)
    assert model.case().stress[chosen, 0].tolist() == levels


@pytest.mark.parametrize(
    ("entry", "fibres", "words"),
    [(PSHELL, (0, 0.5), "not the two faces"), (("PCOMP", 1), (-0.5, 0.5), "not of any ply")],
)
def test_stresses_that_are_not_those_of_a_face_are_reported(tmp_path, entry, fibres, words):
    entries = [*grid_entries(SQUARE), ("CQUAD4", 1, 1, 1, 2, 3, 4), entry]
    model = solve(tmp_path, entries, 33, shell_rows([1], TENSION, TENSION, fibres))
    assert words in " ".join(model.warnings)


def test_an_element_without_area_is_refused(tmp_path):
    entries = [*grid_entries([[0, 0, 0], [1, 0, 0], [2, 0, 0]]), ("CTRIA3", 1, 1, 1, 2, 3), PSHELL]
    with pytest.raises(InputError, match="CTRIA3 1 has no area"):
        solve(tmp_path, entries, 74, shell_rows([1], TENSION, TENSION))

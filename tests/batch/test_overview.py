"""overview.html, and the envelope as `lifemap view` opens it."""

import re
from pathlib import Path

import numpy as np

import lifemap
from lifemap.batch.saved import envelope_at, read_envelope
from lifemap.output.pictures.scene import scene_of
from tests.batch.project import job_file, sweep_file


def test_the_overview_and_the_envelope_tell_of_every_job(project):
    job_file(project / "base.toml", analysis={"required_life": 1e9})
    (project / "roads/bad.csv").write_text("<b>")
    rows = lifemap.run_batch(sweep_file(project), "out").rows
    good = sorted((row for row in rows if not row["error"]), key=lambda row: row["life"])
    page = Path("out/overview.html").read_text(encoding="utf-8")
    assert "Of 4 jobs, 1 could not be run, 3 fell short." in page and "<b>" not in page
    assert re.findall(r'href="(\w+)/"', page) == [row["job"] for row in good]

    result = read_envelope(envelope_at(Path("out")))
    lives = [lifemap.load(Path("out", row["job"])).life for row in good]
    assert np.array_equal(result["life"], np.min(lives, axis=0))
    scene = scene_of(result)
    assert f"in job '{good[0]['job']}'" in scene.verdict and "FAIL" in scene.verdict
    assert "Incomplete: 1 of the jobs could not be run." in scene.notes
    assert envelope_at(Path("out", good[0]["job"])) is None


def test_a_safety_factor_under_one_falls_short(project):
    """The amplitudes are a few hundred MPa, and a thousandth of that."""
    material = {"ultimate": 3000, "yield_strength": 2500, "endurance_limit": 50}
    load = [{"case": "stress_1", "history": [1, -1]}]
    analysis = {"method": "safety-factor"}
    job_file(project / "base.toml", material=material, analysis=analysis, load=load)
    lifemap.run_batch(sweep_file(project, "reference = [1, 1000]"), "out")
    page = Path("out/overview.html").read_text(encoding="utf-8")
    assert "Of 2 jobs, 1 fell short" in page

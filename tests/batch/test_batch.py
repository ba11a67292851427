"""Batches in one process: results, comparison and failing jobs."""

import meshio
import numpy as np
import pytest

import lifemap
from lifemap.batch import check, models
from lifemap.data.life_map import Status
from lifemap.output.results import FILES
from tests.batch.project import (
    assert_as_alone,
    hidden,
    job_file,
    states,
    summary_rows,
    sweep_file,
    two_channels,
)
from tests.models import uniaxial, write_job, write_model
from tests.readers.results.abaqus import made
from tests.readers.results.abaqus.samples import CELLS, MESH, POINTS


def counted(monkeypatch, module, name):
    calls, real = [], getattr(module, name)
    monkeypatch.setattr(module, name, lambda *a: calls.append(a) or real(*a))
    return calls


def test_each_job_writes_the_files_of_a_lone_run(project, cli):
    job_file(project / "j1.toml")
    job_file(project / "j2.toml", "roads/r2.csv", "stress_2")
    job_file(project / "j10.toml", load=two_channels())
    (project / "jobs.toml").write_text('jobs = ["j*.toml", "j1.toml"]')
    status, out, err = cli("batch", "jobs.toml")
    assert status == 0 and "3 jobs: 3 done" in out
    assert "\x1b" not in out + err and "\r" not in out + err and "[3/3]" in err
    rows = summary_rows(project / "jobs-results")
    assert [row["job"] for row in rows] == ["j1", "j2", "j10"]
    for row in rows:
        job = row["job"]
        cli("run", f"{job}.toml", "-o", "alone")
        for name in FILES:
            assert (project / "jobs-results" / job / name).read_bytes() == (
                project / "alone" / name
            ).read_bytes()
        worst = lifemap.run(f"{job}.toml").worst
        assert (float(row["life"]), int(row["node_id"])) == (worst["life"], worst["node_id"])
    assert not hidden(project)


def test_shared_files_are_read_once(project, monkeypatch):
    write_model(project / "other.vtu", [uniaxial(300), uniaxial(400)])
    reads = counted(monkeypatch, models, "read_cases")
    histories = counted(monkeypatch, check, "read_load")
    sweep = {"history": "roads/*.csv", "model.file": "*.vtu", "case": ["stress_1", "stress_2"]}
    result = lifemap.run_batch({"base": "base.toml", "sweep": sweep}, "out")
    assert result.ok and len(result.rows) == 12
    assert (len(reads), len(histories)) == (2, 3)
    alone = lifemap.run(job_file(project / "one.toml", "roads/r3.csv", "stress_2"))
    assert_as_alone(project / "out" / "r3_part_stress_2", alone)
    assert [path.name for path in result.envelopes] == ["envelope.vtu", "envelope-2.vtu"]
    assert "no envelope covers them all" in result.warnings[0]


def test_a_step_with_coarser_output_does_not_coarsen_the_others(project):
    points = made.hex_stresses(POINTS, CELLS, 1)
    centroids = [r for e in range(len(CELLS)) for r in made.stress_records(e + 1, 0, [1.0] * 6, 1)]
    steps = made.increment(points + centroids) + made.increment(centroids, step=2)
    (project / "two.fil").write_bytes(made.binary_fil(MESH + steps))
    job_file(project / "base.toml", model={"file": "two.fil"}, case=1)
    assert lifemap.run_batch(sweep_file(project, "case = [1, 2]"), "out").ok
    assert_as_alone(project / "out" / "case=1", lifemap.run("base.toml"))


def cube_job(path, stresses, **analysis):
    """Each job has a file of its own, all on one mesh."""
    write_model(path.with_suffix(".vtu"), [uniaxial(*stresses)])
    material = {"ultimate": 1000, "yield_strength": 800, "endurance_limit": 100}
    material |= {"sn_amplitude": [800, 100], "sn_cycles": [1e3, 512e3]}  # N = 1000 (800 / S)³
    model, load = {"file": f"{path.stem}.vtu"}, [{"history": [1, -1]}]
    analysis = {"method": "stress-life"} | analysis
    write_job(path, model=model, material=material, analysis=analysis, load=load)


def test_the_envelope_has_the_worst_life_and_its_job(project):
    cube_job(project / "a.toml", [400, 200, 0, 0, 1200, 400, 200, 200])
    cube_job(project / "b.toml", [200, 400, 0, 200, 400, 1200, 200, 0])
    result = lifemap.run_batch({"jobs": ["missing.toml", "[ab].toml"]}, "out")
    envelope = meshio.read(project / "out" / "envelope.vtu")
    arrays = envelope.point_data
    lives = [8e3, 8e3, 1e20, 64e3, 1e-20, 1e-20, 64e3, 64e3]
    np.testing.assert_allclose(arrays["life"], lives, rtol=5e-3)
    np.testing.assert_allclose(arrays["log10_life"], np.log10(lives), atol=3e-3)
    assert arrays["job"].tolist() == [2, 3, 0, 3, 2, 3, 2, 2]
    assert arrays["status"].tolist() == [0, 0, 1, 0, 2, 2, 0, 0]
    notes = {name: int(value[0]) for name, value in envelope.field_data.items()}
    assert notes == {"format_version": 1, "failed_jobs": 1, "job_a": 2, "job_b": 3}
    np.testing.assert_array_equal(envelope.points, meshio.read("a.vtu").points)
    assert "incomplete: 1 of 3" in result.warnings[0]


def test_lives_with_a_unit_are_compared_in_it(project):
    cube_job(project / "a.toml", [400], life_unit="km", units_per_repeat=100)
    cube_job(project / "b.toml", [200], life_unit="km", units_per_repeat=1)
    cube_job(project / "c.toml", [700], life_unit="hours", units_per_repeat=1)
    result = lifemap.run_batch({"jobs": "[abc].toml"}, "out")
    arrays = meshio.read(result.envelopes[0]).point_data
    np.testing.assert_allclose(arrays["life_km"], 64e3, rtol=5e-3)
    assert set(arrays["job"]) == {2}
    script = (project / "out" / "open_envelope_in_paraview.py").read_text()
    assert "ARRAY = 'life_km'" in script and '"envelope.vtu"' in script and "life.vtu" not in script
    assert [row["envelope"] for row in result.rows] == ["envelope.vtu", "envelope.vtu", None]


@pytest.mark.parametrize(
    ("method", "array", "pick"),
    [("safety-factor", "safety_factor", np.argmin), ("multiaxial-limit", "utilisation", np.argmax)],
)
def test_envelopes_of_other_results(project, method, array, pick):
    material = {
        "ultimate": 1500,
        "yield_strength": 1200,
        "endurance_limit": 500,
        "torsion_limit": 320,
    }
    load = [{"case": "stress_1", "history": [1, -0.5]}]
    job_file(project / "base.toml", material=material, analysis={"method": method}, load=load)
    sweep = {"case": ["stress_1", "stress_2"], "nodes": ["surface"]}
    result = lifemap.run_batch({"base": "base.toml", "sweep": sweep}, "out")
    own = np.array([meshio.read(f"out/{job}/life.vtu").point_data[array] for job in states(result)])
    arrays = meshio.read(result.envelopes[0]).point_data
    inside = np.isnan(own[0])
    assert inside.sum() == 6 and set(arrays["status"][inside]) == {Status.NOT_ANALYSED}
    np.testing.assert_array_equal(arrays["job"], np.where(inside, 0, pick(own, axis=0) + 1))
    np.testing.assert_array_equal(arrays[array], own[pick(own, axis=0), np.arange(60)])


def test_bad_jobs_are_reported_first_and_the_good_ones_run(project, cli):
    (project / "roads" / "r2.csv").write_text("a,b\n1,2\noops,oops\n4,5\n")
    write_model(project / "holed.vtu", [uniaxial(300), uniaxial(np.nan)])
    job_file(project / "j1.toml")
    job_file(project / "j2.toml", "roads/r2.csv")
    job_file(project / "j3.toml", case="stress_9")
    job_file(project / "j4.toml", material="=1+1")
    job_file(project / "j5.toml", case="stress_2")
    job_file(project / "j6.toml", model={"file": "holed.vtu"}, case="stress_2")
    job_file(project / "j7.toml", model={"file": "holed.vtu"})
    (project / "j8.toml").write_text("[model")
    (project / "all.toml").write_text('jobs = "j?.toml"')
    status, out, err = cli("batch", "all.toml", "-o", "out")
    assert status == 1 and "3 done, 0 unchanged, 5 failed" in out
    assert err.rindex("error:") < err.index("Checked 8 jobs") < err.index("[1/3]")
    causes = {row["job"]: row["error"] for row in summary_rows(project / "out") if row["error"]}
    expected = {"j2": "line 3", "j3": "stress_9", "j4": "not built in", "j6": "NaN", "j8": "TOML"}
    assert causes.keys() == expected.keys()
    assert all(expected[job] in cause for job, cause in causes.items())
    for job in ("j1", "j5", "j7"):
        assert_as_alone(project / "out" / job, lifemap.run(f"{job}.toml"))


def test_a_damaged_model_is_not_read_for_each_job(project, monkeypatch):
    (project / "part.vtu").write_text("<VTKFile")
    reads = counted(monkeypatch, models, "read_cases")
    result = lifemap.run_batch({"base": "base.toml", "sweep": {"case": range(1, 30)}}, "out")
    assert all("part.vtu" in row["error"] for row in result.rows) and len(reads) == 3


def test_a_fault_while_a_job_runs_fails_only_that_job(project, monkeypatch):
    from lifemap.batch import work

    def execute(plan, *rest, real=work.execute):
        if plan.job.history_files[0].stem == "r2":
            raise FloatingPointError("no result at node 7")
        return real(plan, *rest)

    monkeypatch.setattr(work, "execute", execute)
    result = lifemap.run_batch(sweep_file(project), "out")
    assert states(result) == {"r1": "done", "r2": "failed", "r3": "done"}
    assert "no result at node 7" in result.rows[1]["error"] and not result.ok


def test_a_missed_required_life_exits_1_even_when_skipped(project, cli):
    batch = sweep_file(project, "required_life = [1e-6, 1e15]")
    for state in ("done", "unchanged"):
        status, out, _ = cli("batch", batch, "-o", "out")
        assert status == 1 and "Short of the required life: required_life=1e+15\n" in out
        rows = summary_rows(project / "out")
        assert [(row["state"], row["passed"]) for row in rows] == [
            (state, "True"),
            (state, "False"),
        ]


def test_no_job_writes_over_the_input_of_another(project):
    (project / "out" / "a").mkdir(parents=True)
    (project / "part.vtu").rename(model := project / "out" / "a" / "life.vtu")
    before = model.read_bytes()
    cube_job(project / "a.toml", [300])
    job_file(project / "b.toml", model={"file": "out/a/life.vtu"})
    result = lifemap.run_batch({"jobs": ["a.toml", "b.toml"]}, "out")
    assert states(result) == {"a": "failed", "b": "done"}
    assert "is an input" in result.rows[0]["error"] and model.read_bytes() == before

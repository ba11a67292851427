"""From a job and its files to a plan, and from that to a result."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

from lifemap.analysis.execute import Outcome, execute, solve_here
from lifemap.analysis.loading.build import Sources
from lifemap.analysis.plan import Plan, make_plan
from lifemap.analysis.plausibility import refuse_absurd
from lifemap.analysis.solver import Solve
from lifemap.analysis.summary import summarise
from lifemap.analysis.surface import FreeSurface
from lifemap.analysis.threads import Tick, no_tick
from lifemap.base.digests import Digests
from lifemap.checks import examine
from lifemap.data.life_map import LifeMap
from lifemap.data.model import Model
from lifemap.errors import located
from lifemap.job.tables import Job
from lifemap.readers.for_job import read_model
from lifemap.readers.loads import read_loads


@dataclass(eq=False)
class Prepared:
    """A job whose files have been read and checked."""

    plan: Plan
    files: list[Path]
    digests: Digests = field(default_factory=Digests)

    def run(self, solve: Solve = solve_here, tick: Tick = no_tick) -> LifeMap:
        with ThreadPoolExecutor(1) as pool:
            inputs = pool.submit(self.digests.listed, self.files)
            outcome = execute(self.plan, solve, tick)
            return self.life_map(outcome, inputs.result())

    def life_map(self, outcome: Outcome, inputs: list[dict[str, str]]) -> LifeMap:
        outcome.warnings += examine(self.plan, outcome)
        return LifeMap(self.plan.model.mesh, outcome.arrays, summarise(self.plan, outcome, inputs))


def prepare(
    job: Job,
    job_file: Path | None = None,
    model: Model | None = None,
    histories: Sources | None = None,
    surface: FreeSurface | None = None,
) -> Prepared:
    """Read what has not been read yet, and check the job against it."""
    if histories is None:
        histories = read_loads(job)
    model = model or read_model(job)
    with located(f"{job_file}: " if job_file else ""):
        plan = make_plan(job, model, histories, surface)
        for region in plan.regions:
            refuse_absurd(region.solver, region.stresses, plan.loads)
    files = [*([job_file] if job_file else []), *model.sources, *histories, *job.material_files]
    return Prepared(plan, files)

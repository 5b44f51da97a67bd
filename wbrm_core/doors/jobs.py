"""Work to hand to workers: tasks, and the jobs behind each public call."""

from .. import compiling
from ..jobs.job import Batch, Job, Task, alone, complete, in_groups
from ..jobs.pace import Pace
from ..jobs.together import Together
from ..one_matrix.analysis import (
    STATE_COLUMNS,
    cut_short,
    search_job,
    shapes_job,
    with_regions,
    without_regions,
)
from ..one_matrix.estimation import estimate_in_stages
from ..one_matrix.mean_estimation import estimations_job
from ..one_matrix.region_sample import RegionSample, sample_seconds
from ..one_matrix.region_size import ENERGIES, region_size_job
from ..runs.costs import TASK_SECONDS, region_seconds, state_seconds
from ..runs.dynamics.level_statistics import SWEEP_REALIZATIONS, gap_ratio_sweep, statistics_run
from ..runs.dynamics.quench import quench_run, times_for
from ..runs.pipeline import Run
from ..runs.plan import Plan
from ..runs.planning import plan_job
from ..runs.prepared import PreparedMatrix, prepare
from ..runs.run import model_run, simulate_run
from ..runs.run_result import RunResult
from ..runs.sample_sizes import Search, checked_regions, chosen_search, typical_width
from ..runs.share import EnergyRange, between, checked_range, checked_share
from ..runs.spectrum import Spectrum, check_holds_a_state, regions_job, spectrum_job
from ..runs.warmup import warm_up, warm_up_regions
from ..sweeps.family_points import point_seconds
from ..sweeps.family_sweep import STEPS, even_lams, family_sweep_job, with_points
from ..sweeps.points import sampling
from ..sweeps.sweep import default_lams, sweep_job

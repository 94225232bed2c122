import errno
import io
import os
import signal
import subprocess
import sys
import time
import tracemalloc
import zipfile
from pathlib import Path

import numpy as np
import pytest
from clawpack import pyclaw
from hypothesis import given, settings
from hypothesis import strategies as st
from support import SHARP, burgers, controller, problem, python, sine, square

import ssplmm_claw
from ssplmm_claw.examples import (
    beach,
    brio_wu,
    detonation,
    relaxation,
    shallow_water,
    two_fluids,
    viscous_shock_tube,
)
from ssplmm_claw.solver.checkpoint import archive
from ssplmm_claw.stepping.history import COLUMNS

TESTS = Path(__file__).parents[2]


def of_example(claw):
    return claw.solver, claw.solution


def changing(solver, state):
    state.aux[0] = 1 + 0.5 * sine(state.grid.x.centers + state.t)


def swinging(solver, state):
    solver.rp.cparam.u = 2 + sine(state.t)


def growing(solver, state):
    state.problem_data["u"] = 1 + state.t


def stiff(solver, state, dt):
    return -500 * dt * state.t * state.q


#: Each makes a solver and a solution, for a run to t = 0.1.
CASES = {
    **{
        f"{name} {backend}": lambda name=name, backend=backend: burgers(
            time_integrator=name, backend=backend
        )
        for name in ("SSPMSV32", "SSPMSV43", "SSPMSV63", "SSPMSV125")
        for backend in ("compiled", "clawpack")
    },
    "SSP104": lambda: burgers(time_integrator="SSP104", backend="compiled"),
    "interval": lambda: problem("advection_1D", 64, square, bounds=(0, 1)),
    "tolerance": lambda: burgers(rtol=1e-7, time_integrator="SSPMSV32"),
    "fixed": lambda: burgers(dt_variable=False, dt=1e-3, dt_initial=1e-3),
    "stiff": lambda: burgers(dq_src=stiff),
    "aux": lambda: problem("advection_color_1D", 64, sine, num_aux=1, before_step=changing),
    "cparam": lambda: problem("advection_1D", 64, sine, before_step=swinging),
    "problem_data": lambda: problem("advection_1D", 64, sine, before_step=growing),
    "flow": lambda: of_example(relaxation.setup("step_source", 50)),
    "source": lambda: of_example(relaxation.setup("source", 50, rate=300.0)),
    "shore": lambda: of_example(beach.setup(3200, manning=0.02)),
    "mp5": lambda: of_example(shallow_water.setup(30, **SHARP)),
    "primitive": lambda: of_example(two_fluids.setup(100)),
    "tracer": lambda: of_example(detonation.setup(1200, tracers=[(0, np.inf)])),
    "diffusion": lambda: burgers(diffusion=[0.01]),
    "viscous": lambda: of_example(viscous_shock_tube.setup(40)),
    "2D": lambda: of_example(shallow_water.setup(60)),
}
#: What the first run does before it saves: a number of steps, or an output time.
MOMENTS = {"at the start": 0, "while starting": 1, "later": 14, "after an output": 0.0437}


def go_to(solver, solution, moment):
    for tend in [None] * moment if isinstance(moment, int) else [moment]:
        solver.evolve_to_time(solution, tend)


def outcome(solver, solution):
    solver.evolve_to_time(solution, solution.t + 0.1)
    history = solver.step_history
    columns = [getattr(table, name) for table in (history, history.outputs) for name in COLUMNS]
    counts = history.rejected, history.rhs_evaluations, solver.status["numsteps"]
    return [solution.q, *columns, counts]


def resume_all():
    """In a new process."""
    for case, make in CASES.items():
        for moment in MOMENTS:
            solver, solution = make()
            solver.load_checkpoint(solution, f"{case} {moment}")
            np.savez(f"{case} {moment}.npz", *outcome(solver, solution))


@pytest.mark.filterwarnings("ignore:.*stiff")
def test_a_new_process_goes_on_with_the_same_bits():
    expected = {}
    for case, make in CASES.items():
        for name, moment in MOMENTS.items():
            saved, undisturbed = make(), make()
            for run in (saved, undisturbed):
                go_to(*run, moment)
            saved[0].save_checkpoint(saved[1], path := f"{case} {name}")
            expected[path] = outcome(*undisturbed)
            np.testing.assert_equal(outcome(*saved), expected[path], path)
    paths = os.pathsep.join(map(str, (TESTS, TESTS / "solver" / "checkpoint")))
    code = "import test_checkpoints; test_checkpoints.resume_all()"
    python("-c", code, env={**os.environ, "PYTHONPATH": paths})
    for path, arrays in expected.items():
        np.testing.assert_equal(list(np.load(f"{path}.npz").values()), arrays, path)


def test_a_controller_goes_on_with_its_frames_and_gauges():
    def run(outdir, stop):
        def time_limit(solver, state):
            if state.t > stop:
                raise KeyboardInterrupt

        solver, solution = burgers(before_step=time_limit)
        solution.grid.add_gauges([[0.3]])
        claw = controller(solver, solution, outdir=outdir, output_format="ascii", tfinal=0.5)
        ssplmm_claw.run_with_checkpoints(claw, f"{outdir}.ck")
        return {p.name: p.read_text() for p in Path(outdir).rglob("*.[qt]*")}

    for stop in (0.02, 0.17, 0.33):
        with pytest.raises(KeyboardInterrupt):
            run("stopped", stop)
    expected = run("whole", 1.0)
    assert {"fort.q0010", "gauge0.3.txt"} <= set(expected)
    assert run("stopped", 1.0) == expected
    assert run("stopped", 0.0) == expected  # there is nothing left to do


WRITER = """
from ssplmm_claw.examples import shallow_water
claw = shallow_water.setup(200)
while True:
    claw.solver.evolve_to_time(claw.solution)
    claw.solver.save_checkpoint(claw.solution, "ck")
    print(flush=True)
"""


def test_a_killed_writer_leaves_a_whole_checkpoint():
    for delay in np.linspace(0.002, 0.06, 5):
        with subprocess.Popen([sys.executable, "-c", WRITER], stdout=subprocess.PIPE) as writer:
            writer.stdout.readline()
            time.sleep(delay)
            writer.kill()
        assert writer.returncode == -signal.SIGKILL
        claw = shallow_water.setup(200)
        claw.solver.load_checkpoint(claw.solution, "ck")
        assert claw.solution.t > 0
    claw.solver.save_checkpoint(claw.solution, "ck")
    assert not list(Path().glob(".ck*"))


@pytest.fixture
def saved():
    solver, solution = burgers()
    solver.evolve_to_time(solution, 0.2)
    solver.save_checkpoint(solution, "ck")
    return solver, solution


def test_a_full_disk_leaves_the_last_checkpoint(saved):
    before = Path("ck").read_bytes()
    code = """
import resource, signal
from ssplmm_claw.examples import burgers
(claw := burgers.setup(4000)).solver.evolve_to_time(claw.solution)
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
resource.setrlimit(resource.RLIMIT_FSIZE, (50000, 50000))
claw.solver.save_checkpoint(claw.solution, "ck")
"""
    assert f"OSError: [Errno {errno.EFBIG}]" in python("-c", code, check=False).stderr
    assert Path("ck").read_bytes() == before
    assert not list(Path().glob(".ck*"))


def assert_refused(make, message, path="ck"):
    (solver, solution), twin = make(), make()
    for run in ((solver, solution), twin):
        go_to(*run, 5)
    with pytest.raises(ValueError, match=message):
        solver.load_checkpoint(solution, path)
    np.testing.assert_equal(outcome(solver, solution), outcome(*twin))


@given(place=st.floats(0, 1, exclude_max=True), truncates=st.booleans())
@settings(max_examples=60)
def test_a_damaged_file_is_refused(saved, place, truncates):
    content = bytearray(Path("ck").read_bytes())
    index = int(place * len(content))
    content[index] ^= 0x10
    Path("bad").write_bytes(content[:index] if truncates else content)
    assert_refused(burgers, "truncated, altered|newer", "bad")


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: burgers(65), "another grid"),
        (lambda: problem("advection_1D", 64, sine), "another equation.*burgers_1D"),
        (lambda: burgers(dq_src=stiff), "another equation: source terms"),
        (lambda: burgers(time_integrator="SSPMSV53"), "another method.*SSPMSV43"),
        (lambda: burgers(lim_type=1), "another method: lim_type"),
    ],
)
def test_another_problem_is_refused(saved, make, message):
    assert_refused(make, message)


def test_another_equation_of_the_users_is_refused():
    solver, solution = of_example(brio_wu.setup(32))
    solver.save_checkpoint(solution, "ck")
    solver.rp = ssplmm_claw.Equation(5, flux=lambda q, aux, p, axis: q, speeds=brio_wu.speeds)
    with pytest.raises(ValueError, match="another equation"):
        solver.load_checkpoint(solution, "ck")


def rewrite(member, content):
    """With a checksum that is right."""
    with zipfile.ZipFile("ck") as old, open("bad", "w+b") as file:
        with zipfile.ZipFile(file, "w") as new:
            new.comment = old.comment
            for name in old.namelist():
                new.writestr(name, content if name == f"{member}.npy" else old.read(name))
        archive._seal(file)


def test_a_newer_version_is_refused(saved):
    np.save(content := io.BytesIO(), 2)
    rewrite("version", content.getvalue())
    assert_refused(burgers, "version 2, is newer.*upgrade", "bad")


@pytest.mark.parametrize("member", ["q", "u1", "steps"])
@pytest.mark.parametrize("kind", ["<f8", "|O"])
def test_huge_sizes_and_pickles_are_refused_unread(saved, member, kind):
    header = {"descr": kind, "fortran_order": True, "shape": (1, 10**13 if kind == "<f8" else 64)}
    np.lib.format.write_array_header_1_0(content := io.BytesIO(), header)
    rewrite(member, content.getvalue())
    assert_refused(burgers, f"{member} declares more", "bad")


def test_saving_takes_little_memory():
    solver, solution = of_example(shallow_water.setup(200))
    go_to(solver, solution, 6)
    solver.save_checkpoint(solution, "ck")
    tracemalloc.start()
    solver.save_checkpoint(solution, "ck")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < solution.q.nbytes
    np.testing.assert_array_equal(np.load("ck", allow_pickle=False)["q"], solution.q)


def first_format():
    options = {"num_aux": 1, "before_step": changing, "bounds": (-1, 1), "rtol": 1e-3}
    return problem("advection_color_1D", 16, sine, **options)


def test_a_file_of_version_1_still_opens():
    """It was saved from ``first_format`` at t = 0.2. Never write it anew."""
    (solver, solution), (twin, expected) = first_format(), first_format()
    solver.load_checkpoint(solution, Path(__file__).with_name("version_1.checkpoint"))
    assert solution.t == 0.2
    twin.evolve_to_time(expected, 0.2)
    for each, target in ((solver, solution), (twin, expected)):
        each.evolve_to_time(target, 0.4)
    np.testing.assert_allclose(solution.q, expected.q, atol=1e-10)
    np.testing.assert_allclose(solver.step_history.h, twin.step_history.h, rtol=1e-8)


@pytest.mark.parametrize(
    "change",
    [
        {"reflect_index": [[1, 2], [1, 2]]},
        {"diffusion": ssplmm_claw.NavierStokes(np.float64(1e-5), np.inf)},
        {"diffusion": [0, 1e-3, 1e-3, 0]},
    ],
    ids=str,
)
def test_walls_and_viscosity_go_on_as_the_run_had_left_them(change):
    def box():
        options = {"bc": pyclaw.BC.wall, "diffusion": ssplmm_claw.NavierStokes(0.01)}
        return problem("euler_4wave_2D", (8, 8), lambda x, y: [1 + x, x, y, 4 + y], **options)

    (solver, solution), (other, resumed) = box(), box()
    solver.evolve_to_time(solution, 0.05)
    for name, value in change.items():
        setattr(solver, name, value)
    solver.evolve_to_time(solution, 0.1)
    solver.save_checkpoint(solution, "ck")
    other.load_checkpoint(resumed, "ck")
    solver.evolve_to_time(solution, 0.2)
    other.evolve_to_time(resumed, 0.2)
    np.testing.assert_array_equal(resumed.q, solution.q)


def test_a_setting_that_a_file_cannot_hold_is_left_to_the_script():
    solver, solution = burgers(bc=pyclaw.BC.wall, reflect_index=[slice(0, 1)])
    solver.save_checkpoint(solution, "ck")
    solver.load_checkpoint(solution, "ck")
    assert solver.reflect_index == [slice(0, 1)]

"""Threads leave no global changed, and Ctrl-C is always Ctrl-C."""

import io
import signal
import subprocess
import sys
import threading
from contextlib import suppress

import casadi as ca
import pyomo.environ as pyo
import pytest

import fluidry
from fluidry.flowsheets.solving.store import STORE
from fluidry.solver import get_solver, guarded
from fluidry.solver.guard import muted_errors, stopped_by

IN_THREADS = """
import gc, signal, sys, warnings
from concurrent.futures import ThreadPoolExecutor
from fluidry import simulate

def run(job):
    return simulate(job[0], {"air.temperature": f"{job[1]} K"}).summary["product_moisture"]

def state():
    streams = sys.stdout, sys.stderr
    return streams, sys.getrecursionlimit(), gc.isenabled(), signal.getsignal(2), list(warnings.filters)

jobs = [(name, kelvin) for kelvin in (325, 330, 335) for name in ("batch", "single-stage")]
before = state()
sys.setswitchinterval(1e-5)
with ThreadPoolExecutor(6) as pool:
    together = list(pool.map(run, jobs))
assert state() == before, (before, state())
assert together == [run(job) for job in jobs]
"""


@pytest.fixture(autouse=True)
def ordinary_handler():
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    assert signal.signal(signal.SIGINT, before) is signal.default_int_handler


def test_threads_from_a_cold_start_give_the_same_answers_and_leave_globals_alone():
    done = subprocess.run([sys.executable, "-c", IN_THREADS], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_only_the_muted_thread_is_muted(monkeypatch):
    monkeypatch.setattr(sys, "stderr", stream := io.StringIO())
    with muted_errors():
        print("mine", file=sys.stderr)
        other = threading.Thread(target=lambda: print("theirs", file=sys.stderr))
        other.start()
        other.join()
    assert sys.stderr is stream and stream.getvalue() == "theirs\n"


def test_a_long_chain_of_definitions_needs_no_deeper_recursion(monkeypatch):
    monkeypatch.delattr(sys, "setrecursionlimit")
    count = 3 * sys.getrecursionlimit()
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(count + 1))
    m.x[count].fix(0)
    m.link = pyo.Constraint(range(count), rule=lambda m, i: m.x[i] == m.x[i + 1] + 1)
    get_solver().solve(m)
    assert m.x[0].value == count


def swallowed():
    with suppress(KeyboardInterrupt):
        signal.raise_signal(signal.SIGINT)


def disguised():
    swallowed()
    raise RuntimeError("wrong number or type of arguments")


def small_optimisation():
    m = pyo.ConcreteModel()
    m.x = pyo.Var()
    m.cost = pyo.Objective(expr=(m.x - 1) ** 2)
    get_solver().solve(m)


@pytest.mark.parametrize("mishandle", [swallowed, disguised])
@pytest.mark.parametrize(
    ("inside", "work"),
    [
        ("integrator", lambda: fluidry.simulate("batch")),
        ("jacobian", lambda: fluidry.simulate("single-stage")),
        ("jtimes", lambda: fluidry.optimize("design")),
        ("nlpsol", small_optimisation),
    ],
)
def test_a_ctrl_c_that_casadi_mishandles_still_arrives(monkeypatch, mishandle, inside, work):
    STORE.clear()  # a kept model would need none of these
    real = getattr(ca, inside)
    monkeypatch.setattr(ca, inside, lambda *arguments: mishandle() or real(*arguments))
    with pytest.raises(KeyboardInterrupt):
        work()


def test_a_sweep_takes_a_disguised_ctrl_c_for_an_interruption(monkeypatch):
    STORE.clear()
    monkeypatch.setattr(ca, "integrator", lambda *_: disguised())
    found = fluidry.sweep("batch", {"air.temperature": "50,60 degC"})
    assert found.interrupted and set(found.table["status"]) == {"not run"}


def test_a_handler_of_one_s_own_is_called_and_kept():
    calls = []
    signal.signal(signal.SIGINT, own := lambda *_: calls.append("called"))
    guarded(signal.raise_signal)(signal.SIGINT)
    assert signal.signal(signal.SIGINT, signal.default_int_handler) is own and calls == ["called"]


def test_an_event_interrupts_only_the_work_that_it_was_given_to():
    stop, steps = threading.Event(), []
    step = guarded(steps.append)
    with stopped_by(stop):
        step("before")
        stop.set()
        other = threading.Thread(target=step, args=["another thread"])
        other.start()
        other.join()
        with pytest.raises(KeyboardInterrupt):
            step("after")
    step("outside")
    assert steps == ["before", "another thread", "outside"]

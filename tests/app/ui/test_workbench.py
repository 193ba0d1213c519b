"""The answer follows the inputs, and work that nobody wants is dropped."""

import asyncio
import threading

import pytest
from nicegui import core

import fluidry
from fluidry.solver import guarded
from fluidry.ui.state import workbench
from fluidry.ui.state.jobs import Job
from fluidry.ui.state.workbench import CURRENT, LATE, Workbench


@pytest.fixture
def run(monkeypatch):
    async def in_loop(scene):
        monkeypatch.setattr(core, "loop", asyncio.get_running_loop())
        await asyncio.wait_for(scene(), 120)

    return lambda scene: asyncio.run(in_loop(scene))


async def until(condition):
    while not condition():
        await asyncio.sleep(0.005)


async def settled(bench):
    await until(lambda: bench.rendered and bench.rendered[0] is bench.question)


@pytest.fixture
def bench(folder):
    return Workbench(folder, fluidry.load_case("four-stage"), "")


def test_a_drag_solves_only_where_it_is_and_greys_what_lags(bench, run, monkeypatch):
    solved, free = [], threading.Event()

    def held_up(case):
        solved.append(case["air.temperature"])
        free.wait()
        return fluidry.simulate(case)

    async def scene():
        free.set()
        bench.ask()
        await settled(bench)
        free.clear()
        bench.slide("air.temperature", 352.0)
        await until(lambda: len(solved) == 2)
        for kelvin in range(351, 339, -1):
            bench.slide("air.temperature", float(kelvin))
        assert bench.state(bench.answer.question) != CURRENT
        await until(lambda: bench.state(bench.answer.question) == LATE)
        free.set()
        await settled(bench)

    monkeypatch.setattr(workbench, "simulate", held_up)
    run(scene)
    assert solved == [353, 352, 340] and bench.state(bench.answer.question) == CURRENT
    assert bench.answer.result.summary == fluidry.simulate("four-stage", {"air.temperature": "340 K"}).summary


def test_a_whole_drag_is_undone_at_once(bench, run):
    async def scene():
        bench.type("air.flow", "60")
        for kelvin in (350.0, 345.0):
            bench.slide("air.temperature", kelvin)
        bench.undo()
        await settled(bench)

    run(scene)
    assert bench.draft.case.values == fluidry.load_case("four-stage", {"air.flow": "60 kg/h"}).values


def test_a_reason_is_kept_in_metric_and_said_in_the_page_s_units(bench, run):
    async def scene():
        bench.show_in("us")
        bench.type("air.flow", "5")
        await settled(bench)

    run(scene)
    assert bench.answer.result is None and "m/s" in bench.answer.reason
    assert "ft/min" in bench.said(bench.answer.reason)


def test_cancel_stops_the_thread_and_drops_its_outcome(run):
    job, ended, outcomes = Job(), threading.Event(), []

    def endless(progress):
        try:
            progress(1, 3)
            while True:
                guarded(ended.wait)(0.001)
        finally:
            ended.set()

    async def scene():
        job.start(endless, outcomes.append)
        await until(lambda: job.progress == (1, 3))
        job.cancel()
        await until(ended.is_set)
        assert job.reason == "Cancelled."
        job.start(lambda _: 7, outcomes.append)
        await until(lambda: not job.running)

    run(scene)
    assert outcomes == [7]


def test_redo_brings_back_what_was_undone_until_something_else_is_changed(bench, run):
    async def scene():
        bench.type("air.temperature", "340")
        bench.slide("air.temperature", 345.0)
        bench.undo()
        bench.undo()
        bench.redo()
        assert bench.draft.case["air.temperature"] == 340 and bench.can_redo
        bench.slide("air.temperature", 350.0)
        assert not bench.can_redo
        bench.undo()
        assert bench.draft.case["air.temperature"] == 340
        await settled(bench)

    run(scene)

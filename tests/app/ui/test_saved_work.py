"""Work is saved as it changes, and no save is ever destroyed or trusted with a path."""

import asyncio
import json
import os
import stat
import sys
import tempfile
from pathlib import Path

import pytest
from nicegui import core

import fluidry
from fluidry.ui.state import saves, work
from fluidry.ui.state.draft import Draft
from fluidry.ui.state.files import Folder
from fluidry.ui.state.saves import Saves, data_folder, digest_of
from fluidry.ui.state.work import NOT_SAVED, SAVED, SAVING, Work
from fluidry.ui.state.workbench import Workbench

MINE = b'format = 2\nbase = "wheat"\ndiameter = "5 mm"\n'


class Desk:
    """Starts workbenches on one data folder."""

    def __init__(self, path):
        self.path, self.data, self.told, self.started = path, path / "data", [], []

    def start(self, case=None):
        folder = Folder(Path(tempfile.mkdtemp(dir=self.path)))
        found = Work(folder, Saves(self.data), case and fluidry.load_case(case), self.told.append)
        found.start()
        self.started.append(found)
        return found

    async def end(self, *works):
        for each in works:
            await saved(each)
            each.close()
            self.started.remove(each)

    async def leave(self, case, temperature):
        """Returns the document of the work that it leaves."""
        first = self.start(case)
        first.bench.type("air.temperature", temperature)
        first.upload("weather", {"site.csv": temperature.encode()})
        await self.end(first)
        return Saves(self.data).listed()[0].folder / "work.json"


async def saved(each):
    while each.status == SAVING:
        await asyncio.sleep(0.005)
    await asyncio.sleep(0.02)  # so that the next save is later by the file system's clock


def temperature(each):
    return each.bench.draft.table["air.temperature"]


def open_example(each, name):
    each.open(Draft.of(fluidry.load_case(name), each.bench.folder), is_example=True)


@pytest.fixture
def at_desk(tmp_path, monkeypatch):
    async def no_solve(_):
        pass

    monkeypatch.setattr(Workbench, "_follow", no_solve)
    monkeypatch.setattr(work, "_DELAY", 0.01)
    desk = Desk(tmp_path)

    async def in_loop(scene):
        monkeypatch.setattr(core, "loop", asyncio.get_running_loop())
        await asyncio.wait_for(scene(desk), 60)
        await desk.end(*desk.started)

    return lambda scene: asyncio.run(in_loop(scene))


def test_everything_comes_back_as_it_was_typed(at_desk):
    async def scene(desk):
        first = desk.start("design")
        bench = first.bench
        bench.type("feed.material", bench.folder.open({"mine.toml": MINE}))
        first.pins = {"<b>pinned</b>": bench.draft}
        for key, text in {
            "air.temperature": "90, 80, 70, 60",
            "dryer.stages": "2",
            "air.flow": "2 kg/s",
        }.items():
            bench.type(key, text)
        bench.type("ambient.temperature", "9000")
        first.form("season", {"target": ""})["target"] = "14 % wb"
        first.rows("readings").append({"name": "product_moisture", "value": "20"})
        first.upload("weather", {"site °C.csv": b"\x00\xff"})
        bench.ask(units="us", tab="Season")
        await desk.end(first)

        again = desk.start()
        draft = again.bench.draft
        assert list(draft.table.items()) == list(bench.draft.table.items())
        assert "air.velocity" in draft.table.keys() - draft.in_force.keys()
        assert draft.bad["ambient.temperature"][0] == "9000" and list(draft.faults) == ["ambient.temperature"]
        assert draft.with_value("dryer.stages", 4).table["air.temperature"][1] == "80 degC"
        assert (again.bench.units, again.bench.question.tab) == ("us", "Season")
        assert again.pins["<b>pinned</b>"].case["material.diameter"] == 0.005
        assert [(path.name, path.read_bytes()) for path in again.paths("weather")] == [
            ("site °C.csv", b"\x00\xff")
        ]
        assert again.form("season", {"target": "", "new": "1"}) == {"target": "14 % wb", "new": "1"}
        assert again.rows("readings") == [{"name": "product_moisture", "value": "20"}]
        await saved(again)
        assert len(Saves(desk.data).listed()) == 1 and not desk.told

    at_desk(scene)


def test_a_first_visit_stays_one_until_something_is_done(at_desk):
    async def scene(desk):
        first = desk.start()
        first.bench.ask(tab="Dryer")
        await desk.end(first)
        assert not desk.data.exists() and desk.start().is_first_visit

    at_desk(scene)


def test_the_last_change_is_written_at_the_end_without_waiting(at_desk, monkeypatch):
    monkeypatch.setattr(work, "_DELAY", 1000)

    async def scene(desk):
        first = desk.start("design")
        first.bench.type("air.temperature", "71")
        desk.started.pop().close()
        monkeypatch.setattr(work, "_DELAY", 0.01)
        assert temperature(desk.start()) == "71 degC"

    at_desk(scene)


def test_opening_another_case_keeps_the_work_and_reopening_starts_a_new_history(at_desk):
    async def scene(desk):
        await desk.leave("design", "71")
        second = desk.start("design")
        second.bench.type("air.temperature", "72")
        second.pins = {"mine": second.bench.draft}
        second.changed()
        for name in ("design", "batch", "countercurrent"):  # examples that are only looked at are not kept
            open_example(second, name)
        earlier = await second.earlier()
        assert [each.outline.pins for each in earlier] in ([1, 0], [0, 1]) and list(second.pins) == ["mine"]
        oldest = next(each for each in earlier if not each.outline.pins)
        newer = next(each for each in earlier if each.outline.pins)
        assert await second.reopen(newer.save) and temperature(second) == "72 degC"
        assert await second.reopen(oldest.save) and temperature(second) == "71 degC"
        assert not second.pins and second.paths("weather")[0].read_bytes() == b"71"
        assert not second.bench.can_undo
        await saved(second)
        assert b"71 degC" in oldest.save.document() and b"72 degC" in newer.save.document()
        await second.remove(newer.save)
        assert not newer.save.folder.exists() and oldest.save.folder.exists()

    at_desk(scene)


def test_opening_a_pin_keeps_the_edits_that_came_after_it(at_desk):
    async def scene(desk):
        work = desk.start("design")
        work.bench.type("air.temperature", "71")
        work.pins = {"mine": work.bench.draft}
        work.bench.type("air.temperature", "72")
        for _ in range(2):  # the second time, nothing would be lost
            work.go_back_to(work.pins["mine"])
            await saved(work)
        (kept,) = await work.earlier()
        assert temperature(work) == "71 degC" and b"72 degC" in kept.save.document()
        assert len(work.notices) == 1

    at_desk(scene)


def test_the_same_case_opened_again_is_listed_once(at_desk):
    async def scene(desk):
        for _ in range(2):
            await desk.end(desk.start("design"))
        assert len(Saves(desk.data).listed()) == 1

    at_desk(scene)


def test_a_second_workbench_works_on_a_copy(at_desk):
    async def scene(desk):
        await desk.leave("design", "71")
        first, second = desk.start(), desk.start()
        assert temperature(second) == "71 degC" and "copy" in second.notices[0] and not first.notices
        first.bench.type("air.temperature", "72")
        second.bench.type("air.temperature", "73")
        await saved(first)
        (theirs,) = await second.earlier()
        with pytest.raises(fluidry.InputError, match="open in another workbench"):
            await second.remove(theirs.save)
        await desk.end(first, second)
        held = [json.loads(save.document())["draft"]["table"] for save in Saves(desk.data).listed()]
        assert sorted(table["air.temperature"] for table in held) == ["72 degC", "73 degC"]

    at_desk(scene)


def edited(change):
    def damage(path):
        held = json.loads(path.read_bytes())
        change(held)
        path.write_text(json.dumps(held))

    return damage


def upload_beside(path):
    return path.with_name(digest_of(b"72"))


def linked_outside(path):
    upload_beside(path).rename(outside := path.parents[3] / "outside")
    upload_beside(path).symlink_to(outside)


def naming_a_material(path):
    (outside := path.parents[3] / "outside.toml").write_bytes(MINE)
    edited(lambda held: held["draft"]["table"].update({"feed.material": str(outside)}))(path)


DAMAGE = {
    "cut short": lambda path: path.write_bytes(path.read_bytes()[:200]),
    "empty": lambda path: path.write_bytes(b""),
    "zeros": lambda path: path.write_bytes(bytes(4096)),
    "a list": lambda path: path.write_text("[]"),
    "nested": lambda path: path.write_text("[" * 100_000),
    "newer": edited(lambda held: held.update(format=2)),
    "newer case": edited(lambda held: held.update(case_format=99)),
    "no draft": edited(lambda held: held.pop("draft")),
    "units": edited(lambda held: held.update(units="cubits")),
    "unknown key": edited(lambda held: held["draft"]["table"].update({"air.colour": 1})),
    "value": edited(lambda held: held["draft"]["table"].update({"dryer.stages": {"a": None}})),
    "form": edited(lambda held: held["forms"].update(season={"target": [1]})),
    "lost upload": lambda path: upload_beside(path).unlink(),
    "changed upload": lambda path: upload_beside(path).write_bytes(b"7"),
    "path as a file": edited(lambda held: held["files"].update(weather={"a.csv": "../../../outside"})),
    "link as a file": linked_outside,
    "path as a material": naming_a_material,
}


@pytest.mark.parametrize("kind", DAMAGE)
def test_a_damaged_save_is_set_aside_whole_and_the_next_opens(kind, at_desk):
    async def scene(desk):
        await desk.leave("countercurrent", "71")
        DAMAGE[kind](path := await desk.leave("countercurrent", "72"))
        before = {file.name: file.read_bytes() for file in path.parent.iterdir()}
        again = desk.start()
        (aside,) = (desk.data / "set-aside").iterdir()
        assert temperature(again) == "71 degC"
        assert {file.name: file.read_bytes() for file in aside.iterdir()} == before
        (notice,), (warning,) = again.notices, desk.told
        assert ("newer version" in notice) == kind.startswith("newer") and "set-aside" in notice
        assert str(aside) in warning and str(desk.data) not in notice

    at_desk(scene)


def test_the_names_in_a_save_are_no_paths(at_desk):
    async def scene(desk):
        path = await desk.leave("countercurrent", "72")
        path.with_name(digest_of(MINE)).write_bytes(MINE)
        names = {"../../up.toml": digest_of(MINE), str(desk.path / "top.toml"): digest_of(MINE)}
        edited(lambda held: held["files"].update({"weather": names, "feed.material": names}))(path)
        again = desk.start()
        made = list(desk.path.parent.glob("up.toml")) + list(desk.path.rglob("*p.toml"))
        assert len(made) == 4 and all(again.bench.folder.path in each.parents for each in made)

    at_desk(scene)


def test_a_folder_that_cannot_be_written_is_told_once_and_saving_resumes(at_desk):
    async def scene(desk):
        desk.data.write_text("a file in the way")
        first = desk.start("design")
        for text in ("71", "72"):
            first.bench.type("air.temperature", text)
            await saved(first)
        assert first.status == NOT_SAVED and len(first.notices) == len(desk.told) == 1
        assert temperature(first) == "72 degC" and await first.earlier() == []
        desk.data.unlink()
        first.bench.type("air.temperature", "73")
        while first.status != SAVED:
            await asyncio.sleep(0.005)
        assert not first.notices and b"73 degC" in Saves(desk.data).listed()[0].document()

    at_desk(scene)


def test_a_write_that_fails_leaves_the_last_save_whole(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    own = Saves(tmp_path)
    own.write(b"first", {digest_of(b"a"): b"a"})
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match="No space"):
        own.write(b"second", {})
    (save,) = own.listed()
    assert (save.document(), save.file(digest_of(b"a"))) == (b"first", b"a")
    monkeypatch.undo()
    own.write(b"third", {})
    assert [path.name for path in save.folder.iterdir()] == [saves.DOCUMENT]


@pytest.mark.skipif(sys.platform != "linux", reason="the folder and the modes are those of Linux")
def test_the_folder_is_the_user_s_own(tmp_path, monkeypatch):
    monkeypatch.delenv("FLUIDRY_DATA_DIR")
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    assert data_folder() == tmp_path / "fluidry"
    (own := Saves(data_folder())).write(b"{}", {digest_of(b"a"): b"a"})
    modes = [stat.S_IMODE(path.stat().st_mode) for path in tmp_path.rglob("*")]
    assert len(modes) == 6 and not any(mode & 0o077 for mode in modes)
    own.leave()

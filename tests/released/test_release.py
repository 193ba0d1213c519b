"""What each release offered keeps working. Never edit the records beside this file: add to them."""

import importlib
import inspect
import json
import runpy
import shutil
import tomllib
from pathlib import Path

import pytest

import fluidry

HERE = Path(__file__).parent
SAVED = HERE / "saved"
RECORDS = {path.stem[-3:]: json.loads(path.read_text("utf-8")) for path in sorted(HERE.glob("interface_*"))}
ANSWERS = json.loads((SAVED / "answers.json").read_text("utf-8"))
ANSWERS_0_2 = json.loads((HERE / "saved_0_2/answers.json").read_text("utf-8"))
TODAY = runpy.run_path(str(HERE / "record.py"))


def recorded(part):
    """Each entry of this part of every release's record."""
    entries = [
        pytest.param(name, then, id=f"{release}-{name}")
        for release, record in RECORDS.items()
        for name, then in record.get(part, {}).items()
    ]
    return pytest.mark.parametrize(("name", "then"), entries)


@pytest.mark.parametrize("release", RECORDS)
def test_every_module_path_imports(release):
    for name in RECORDS[release]["modules"]:
        package, _, last = name.rpartition(".")
        assert inspect.ismodule(importlib.import_module(name))
        assert hasattr(importlib.import_module(package), last)


@recorded("names")
def test_names_and_their_arguments(name, then):
    now = TODAY["names"]()[name]
    for argument, (kind, default) in then.items():  # one that was required may have gained a default
        assert now[argument] == [kind, now[argument][1] if default is None else default]
    by_position = [argument for argument, (kind, _) in then.items() if kind != "KEYWORD_ONLY"]
    assert list(now)[: len(by_position)] == by_position
    assert all(default is not None for argument, (_, default) in now.items() if argument not in then)


@recorded("further_keywords")
def test_keywords_that_were_passed_through(name, then):
    inspect.signature(getattr(fluidry, name)).bind_partial(**dict.fromkeys(then))


@recorded("commands")
def test_commands_and_flags(name, then):
    assert then.items() <= TODAY["commands"]()[name].items()


@recorded("keys")
def test_keys_and_names_of_bundled_things(name, then):
    assert set(then) <= set(TODAY["keys"]()[name])


@pytest.mark.parametrize("name", {name: 0 for record in RECORDS.values() for name in record["results"]})
def test_attributes_summary_keys_and_columns(name):
    then = {member for record in RECORDS.values() for member in record["results"].get(name, ())}
    assert then - set(TODAY["members"](TODAY["studies"]()[name]())) == set()


@pytest.mark.parametrize("page", sorted(path.name for path in (HERE / "manual").iterdir()))
def test_the_manual_s_python(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("plant.toml", "rice.toml"):
        shutil.copy(SAVED / name, tmp_path)
    exec((HERE / "manual" / page).read_text("utf-8"), {})


@pytest.mark.parametrize("name", ANSWERS)
def test_saved_cases_open_whole_and_give_their_answers(name):
    result, then = fluidry.simulate(SAVED / name), ANSWERS[name]
    now = json.loads(json.dumps(result.case.values))
    calibrated = "diffusivity" in (SAVED / name).read_text("utf-8")
    # The library and the spouted cell's defaults have been corrected. What the file itself says stands.
    corrected = () if calibrated else ("material.", "dryer.spouting.")
    kept = [key for key in then["values"] if key in result.case.written or not key.startswith(corrected)]
    assert {key: now[key] for key in kept} == {key: then["values"][key] for key in kept}
    assert result.case.optimize == tomllib.loads((SAVED / name).read_text("utf-8")).get("optimize", {})
    if calibrated:
        assert {key: result.summary[key] for key in then["summary"]} == pytest.approx(
            then["summary"], rel=0.01
        )


@pytest.mark.parametrize("name", ANSWERS_0_2)
def test_cases_of_format_2_open_whole_and_give_their_answers(name):
    """The answers are the same as they were, but for four corrections.

    Library grain now swells, and says so. The specific heats of air and vapour rise above 100 degC, which
    moves a result by up to 0.03 % in air at 115 degC. An efficiency above 100 % is no longer given.
    Each fuel has its own default price.
    """
    path, then = HERE / "saved_0_2" / name, ANSWERS_0_2[name]
    case = fluidry.load_case(path)
    if case.material.swells:
        assert "kernels now swell" in case.cautions["corrected"]
        assert all(entry.origin != "user" for entry in case.material.entries.values())
        case = case.updated({"material.simplified": True})
    if "heater.price" in case.quotes.keys() - case.written.keys():
        case = case.updated({"costs.heat_per_kwh": 0.06})
    result = fluidry.simulate(case)
    now = json.loads(result.to_json())["summary"]
    assert then["values"].items() <= json.loads(json.dumps(result.case.values)).items()
    assert result.case.optimize == tomllib.loads(path.read_text("utf-8")).get("optimize", {})
    precision = 1e-7 if result.history is None else 1e-5
    if result.streams["temperature"].max() > 373.15:
        precision = 5e-4
    expected = dict(then["summary"])
    if name == "single-stage.toml":  # its hot feed does most of the drying
        assert expected.pop("thermal_efficiency") > 3
        assert now["thermal_efficiency"] is None
    assert {key: now[key] for key in expected} == pytest.approx(expected, precision, 1e-6)


@pytest.mark.parametrize(
    "path", [SAVED / "rice.toml", *sorted(HERE.glob("saved_0_2/*.material.toml"))], ids=lambda path: path.name
)
def test_a_saved_material_opens_whole(path):
    entries, table = fluidry.load_material(path).entries, path.read_text("utf-8")
    for key, saved in tomllib.loads(table).items():
        if key not in ("format", "name"):
            assert (entries[key].written, entries[key].origin) == (saved["value"], saved["origin"])


CALIBRATED = json.loads((HERE / "calibrated_0_1.json").read_text("utf-8"))


@pytest.mark.parametrize("then", CALIBRATED, ids=lambda then: then["case"]["feed.material"])
@pytest.mark.parametrize("in_a_file", [False, True])
def test_a_case_or_material_with_its_own_diffusivity_gives_its_answer(then, in_a_file, tmp_path):
    """Also once it has been saved again in today's format."""
    table = dict(then["case"])
    if in_a_file:
        own = f'base = "{table["feed.material"]}"\ndiffusivity = "{table.pop("material.diffusivity")}"'
        (tmp_path / "own.toml").write_text(f"format = 1\n{own}")
        table["feed.material"] = str(tmp_path / "own.toml")
    (tmp_path / "again.toml").write_text(fluidry.load_case(table).to_toml(tmp_path))
    summary = fluidry.simulate(tmp_path / "again.toml").summary
    # That version chilled air for nothing.
    summary["specific_energy"] -= (summary["electric_power"] - summary["fan_power"]) / summary[
        "water_evaporated"
    ]
    assert {key: summary[key] for key in then["summary"]} == pytest.approx(then["summary"], rel=0.01)


def test_a_case_that_was_not_calibrated_gets_the_corrected_library():
    assert fluidry.load_case(SAVED / "design.toml").material == fluidry.load_material("paddy")


def test_a_rig_that_was_calibrated_beside_the_old_library_keeps_it_and_says_so():
    assert "keeps the diffusivity of library 0.1" in fluidry.simulate(SAVED / "batch.toml").warnings[0]

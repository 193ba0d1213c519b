"""A case with a bad value can be downloaded, is refused by the command line, and opens again."""

import tomllib

import pytest

import fluidry
from fluidry.flowsheets.cases.bundled import example_names
from fluidry.ui.state.draft_files import case_file, checked, opened
from fluidry.ui.state.fields import typed_into


@pytest.mark.parametrize(
    ("case", "key", "typed", "written"),
    [
        ("design", "air.temperature", "5000", "5000 degC"),
        ("design", "air.velocity", 'fast"\nx = 1', 'fast"\nx = 1'),
        ("rice-mill", "flash.air.temperature", "hot", "hot"),
    ],
)
def test_a_bad_value_is_written_as_typed_and_marked_when_opened(
    case, key, typed, written, draft_of, tmp_path
):
    good = draft_of(case)
    (path := tmp_path / "bad.toml").write_text(case_file(typed_into(good, key, typed), None), "utf-8")
    assert f"# Before that, {key} was {good.table[key]!r}" in path.read_text("utf-8")
    with pytest.raises(fluidry.InputError, match=key):
        fluidry.load_case(path)
    again = opened(good.folder, {"bad.toml": path.read_bytes()})
    assert list(again.faults) == [key] and again.bad[key][0] == written
    assert typed_into(again, key, good.table[key]).case.values == good.case.values


def test_a_bad_value_of_one_stage_keeps_the_others(draft_of):
    draft = typed_into(draft_of("four-stage"), "air.temperature[2]", "hot")
    assert tomllib.loads(case_file(draft, None))["air"]["temperature"] == ["353 K", "hot", "353 K", "353 K"]


def test_a_case_that_lacks_a_key_opens_with_that_marked(draft_of):
    draft = typed_into(draft_of("countercurrent"), "feed.moisture", "")
    again = opened(draft.folder, {"case.toml": case_file(draft, None).encode()})
    assert list(again.faults) == ["feed.moisture"]


@pytest.mark.parametrize("line", ["colour = 'red'", "cell_width = '1 m'"])
def test_a_fault_that_no_box_can_show_is_refused(line, draft_of):
    draft = draft_of("countercurrent")
    text = case_file(draft, None).replace("[dryer]\n", f"[dryer]\n{line}\n")
    with pytest.raises(fluidry.InputError, match=line.split()[0]):
        opened(draft.folder, {"case.toml": text.encode()})


def test_every_bundled_case_passes_the_check_of_a_save(draft_of):
    assert not any(checked(draft_of(name)).faults for name in example_names())

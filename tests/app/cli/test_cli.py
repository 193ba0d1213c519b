import json
import subprocess
import sys

import openpyxl
import pandas as pd
import pytest

from fluidry.api import output_files
from fluidry.studies.validation import grain


def test_run_as_a_process_with_nothing_on_the_path(tmp_path, solved):
    done = subprocess.run(
        [sys.executable, "-m", "fluidry", "run", "four-stage", "--json"],
        capture_output=True,
        text=True,
        cwd=tmp_path,
        env={"HOME": str(tmp_path)},
    )
    assert (done.returncode, done.stderr) == (0, "")
    printed = json.loads(done.stdout)
    assert printed["summary"] == pytest.approx(solved("four-stage").to_dict()["summary"])
    assert len(printed["stages"]) == 4


@pytest.mark.parametrize("arguments", [["--help"], ["examples"], ["materials", "wheat"]])
def test_light_commands_do_not_import_idaes(arguments):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "fluidry", *arguments], capture_output=True, text=True
    )
    assert done.returncode == 0 and done.stdout and "idaes" not in done.stderr


def test_one_solve_can_write_several_files(cli, tmp_path):
    first, second = tmp_path / "out.json", tmp_path / "out.xlsx"
    assert cli("run", "four-stage", "-o", str(first), "-o", str(tmp_path / "out.txt")).exit_code == 2
    assert not first.exists()
    assert cli("run", "four-stage", "-o", str(first), "-o", str(second)).exit_code == 0
    assert len(json.loads(first.read_text())["stages"]) == 4
    assert "stages" in openpyxl.load_workbook(second).sheetnames


def test_run_prints_units_an_engineer_reads(cli):
    done = cli("run", "four-stage", "--set", "dryer.stages=2", "--set", "air.temperature=[70 degC, 50 degC]")
    assert done.exit_code == 0
    assert all(unit in done.stdout for unit in ("% db", "degC", "kg/h", "kW", "Warning:"))
    assert max(map(len, done.stdout.split("Warning")[0].splitlines())) <= 80


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["run", "four-stage", "--set", "air.flow=-1 kg/h", "--json"], 2, "air.flow = '-1 kg/h'"),
        (["run", "four-stage", "--set", "air.flow"], 2, "NAME=VALUE"),
        (["run", "four-stage", "--set", "air.flow=2 kg/h", "--json", "-o", "out.csv"], 1, "not fluidized"),
        (["run", "no-such-case", "-o", "missing/out.csv"], 2, "cannot write"),  # before the case is even read
        (["run", "four-stage", "-o", "out.txt"], 2, "extension"),
        (["run", "four-stage", "--report", "out.pdf"], 2, "extension"),
        (["examples", "desing"], 2, "Did you mean 'design'"),
        (["materials", "quinoa"], 2, "unknown material"),
        (["optimize", "four-stage"], 2, "needs one objective"),
        (["validate", "aspen"], 2, "unknown comparison"),
        (["fit", "absent.csv"], 2, "cannot read"),
    ],
)
def test_failures_are_one_message_and_no_file(cli, tmp_path, arguments, status, message):
    done = cli(*arguments)
    assert (done.exit_code, done.stdout) == (status, "")
    assert message in done.stderr and len(done.stderr.splitlines()) == 1
    assert list(tmp_path.iterdir()) == []


def test_a_sweep_s_own_output_is_a_table_of_points(cli):
    assert (
        cli("sweep", "four-stage", "--vary", "air.temperature=40:80:3 degC", "-o", "out.csv").exit_code == 0
    )
    table = pd.read_csv("out.csv")
    table[["air.temperature (K)"]].to_excel("points.xlsx", index=False)
    rows = json.loads(cli("sweep", "four-stage", "--points", "points.xlsx", "--json", "--workers", 2).stdout)[
        "rows"
    ]
    assert [row["product_moisture"] for row in rows] == pytest.approx(table["product_moisture (db)"].tolist())


def test_users_text_is_never_a_formula(cli, tmp_path):
    (tmp_path / "in.csv").write_text('label,air.flow (kg/h)\n=1+1,50\n"@SUM(A1)",60\n')
    for name in ("out.csv", "out.xlsx"):
        cli("sweep", "single-stage", "--points", "in.csv", "-o", name)
    assert pd.read_csv("out.csv")["label"].tolist() == ["'=1+1", "'@SUM(A1)"]
    cell = openpyxl.load_workbook("out.xlsx")["points"]["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
    assert "is an input" in cli("sweep", "single-stage", "--points", "in.csv", "-o", "in.csv").stderr


def test_a_failed_write_leaves_the_old_file(cli, tmp_path, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    (tmp_path / "out.csv").write_text("old")
    monkeypatch.setattr(output_files.os, "replace", full)
    assert "No space left" in cli("materials", "-o", "out.csv").stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_validate_fails_when_a_comparison_leaves_its_tolerance(cli, monkeypatch):
    assert cli("validate", "minimum-fluidization").exit_code == 0
    monkeypatch.setitem(grain._MEASURED_UMF, "fenugreek", 1.2)
    done = cli("validate", "minimum-fluidization")
    assert done.exit_code == 1 and "FAIL" in done.stdout

"""`fluidry ui`, up to its page."""

import socket
import subprocess
import sys
from urllib.parse import urlsplit
from urllib.request import ProxyHandler, build_opener

from fluidry.cli import workbench


def test_it_prints_its_address_first_serves_the_case_and_leaves_nothing(tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    command = [sys.executable, "-m", "fluidry", "ui", "spouted-batch", "--no-browser"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True) as server:
        try:
            address = server.stdout.readline().strip()
            with build_opener(ProxyHandler({})).open(address) as page:
                assert "dryer.cell_width" in page.read().decode()
                assert "default-src 'self'" in page.headers["Content-Security-Policy"]
            assert urlsplit(address).hostname == "127.0.0.1" and list(tmp_path.glob("fluidry-*"))
        finally:
            server.terminate()
    assert server.returncode == 0 and not list(tmp_path.iterdir())


def test_a_port_in_use_and_a_bad_case_are_bad_input(cli):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = cli("ui", "--no-browser", "--port", taken.getsockname()[1])
    assert done.exit_code == 2 and "Choose another with --port" in done.stderr
    done = cli("ui", "no-such-case")
    assert done.exit_code == 2 and not done.stdout


def test_without_the_extra_it_says_how_to_get_it(cli, monkeypatch):
    monkeypatch.setattr(workbench, "find_spec", lambda _: None)
    done = cli("ui")
    assert done.exit_code == 2 and 'pip install ".[ui]"' in done.stderr

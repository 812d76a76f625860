import csv
import json
import os
import re
import signal
import subprocess
import sys
import time
from contextlib import ExitStack
from types import SimpleNamespace

import dask
import psutil
import pytest

from ductfem import exact
from ductfem.cli.sweeps import running, workers

LOOPBACK = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_port": 0}
GRID = "sweep rectangle width=1m,2m height=100mm:300mm:3"


def rows_of(text):
    return list(csv.DictReader(text.splitlines()))


def test_a_grid_as_csv_json_and_a_chart(run, tmp_path):
    assert run(f"{GRID} --save a.csv --save a.json --save a.png").exit_code == 0
    rows = json.loads((tmp_path / "a.json").read_text())
    sides = [(width, height) for width in (1, 2) for height in (0.1, 0.2, 0.3)]
    assert [(row["width"], row["height"]) for row in rows] == sides
    expected = pytest.approx([exact.rectangle(*pair).fRe for pair in sides], rel=1e-6)
    assert [row["fRe"] for row in rows] == expected
    assert [float(row["fRe"]) for row in rows_of((tmp_path / "a.csv").read_text())] == expected
    assert (tmp_path / "a.png").stat().st_size > 10_000
    assert json.loads(run(f"{GRID} --json").stdout) == {"rows": rows}


def test_processes_give_the_same_numbers(run):
    assert run(f"{GRID} --jobs 2").stdout == run(GRID).stdout


def test_a_dask_cluster_gives_the_same_numbers(run, write):
    from distributed import LocalCluster

    write("a.csv", "0,0\n1,0\n0,1\n")
    with LocalCluster(n_workers=1, threads_per_worker=2, **LOOPBACK) as cluster:
        for words in (GRID, "sweep a.csv absent.dxf"):
            assert run(words, "--scheduler", cluster.scheduler_address).stdout == run(words).stdout


def test_a_bad_case_is_a_row_and_its_text_no_formula(run, write):
    write("=1+1.csv", "0,0\n1,0\n1,1\n0,1\n")
    result = run("sweep =1+1.csv @absent.dxf --save a.svg")
    good, bad = rows_of(result.stdout)
    assert result.exit_code == 1
    assert (good["file"], good["message"], bad["fRe"]) == ("'=1+1.csv", "", "")
    assert bad["message"].startswith("'@absent.dxf: There is no such file")


posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and limits")
ENDLESS = "sweep circle diameter=1:2:100000000"


def started(folder, words, growing=None, **settings):
    """The command as a process in a group of its own, once it has written some rows."""
    command = [sys.executable, "-m", "ductfem", *words.split()]
    child = subprocess.Popen(
        command, cwd=folder, stderr=subprocess.PIPE, text=True, start_new_session=True, **settings
    )
    while growing and child.poll() is None:
        if (folder / growing).exists() and (folder / growing).stat().st_size > 2000:
            break
        time.sleep(0.02)
    return child


def last_words(child):
    try:
        [line] = child.communicate(timeout=60)[1].splitlines()
    finally:
        child.kill()
    return line


@posix
@pytest.mark.parametrize("times", [1, 2])
@pytest.mark.parametrize("jobs", [1, 2])
def test_an_interrupt_loses_no_row(tmp_path, jobs, times):
    child = started(tmp_path, f"{ENDLESS} --jobs {jobs} --save a.json", "a.json")
    for number in (signal.SIGINT, signal.SIGTERM)[:times]:
        (os.killpg if number == signal.SIGINT else os.kill)(child.pid, number)
    said, rows = last_words(child), json.loads((tmp_path / "a.json").read_text())
    assert child.returncode == 130
    # A second interrupt may come between writing a row and counting it.
    assert len(rows) - int(re.search(r"interrupted after (\d+) of", said)[1]) in range(times)


@posix
def test_a_killed_worker_ends_the_sweep_and_keeps_the_old_table(tmp_path, write):
    write("a.csv", "old")
    child = started(tmp_path, f"{ENDLESS} --jobs 2 --save a.csv", "a.partial.csv")
    psutil.Process(child.pid).children(recursive=True)[-1].kill()
    said, rows = last_words(child), rows_of((tmp_path / "a.partial.csv").read_text())
    assert child.returncode == 1
    assert re.match(rf"Error: A worker died.* after {len(rows)} of .* in a.partial.csv", said)
    assert ((tmp_path / "a.csv").read_text(), rows[-1]["message"]) == ("old", "")


@posix
def test_workers_end_with_a_killed_sweep(tmp_path):
    child = started(tmp_path, f"{ENDLESS} --jobs 2 --save a.csv", "a.csv")
    child.kill()
    # The pipe closes only when every worker that shares it has gone.
    assert "Traceback" not in child.communicate(timeout=60)[1]


@posix
@pytest.mark.parametrize("name", ["a.csv", "a.json", "stdout"])
def test_a_full_disk_leaves_whole_rows_and_the_old_table(tmp_path, write, name):
    import resource

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (2048, 2048))

    old = write(name, "old")
    with (tmp_path / "out").open("w") as out:
        words = ENDLESS if name == "stdout" else f"{ENDLESS} --save {name}"
        child = started(tmp_path, words, preexec_fn=limit, stdout=out)
        assert re.match("Error: Cannot write .*: File too large", last_words(child))
    assert (child.returncode, old.read_text()) == (1, "old")
    text = (tmp_path / ("out" if name == "stdout" else name.replace(".", ".partial."))).read_text()
    rows = json.loads(text) if name == "a.json" else rows_of(text)
    assert [(round(float(row["fRe"])), row["message"]) for row in rows[-2:]] == [(64, "")] * 2


def test_a_finished_sweep_replaces_the_old_table_and_nothing_else(run, write, tmp_path):
    write("a.csv", "old")
    write("a.partial.csv", "earlier")
    assert run("sweep circle diameter=1 --save a.csv").exit_code == 0
    found = {path.name: path.read_text()[:7] for path in tmp_path.iterdir()}
    assert found == {"a.csv": "diamete", "a.partial.csv": "earlier"}


@pytest.mark.parametrize("command", ["solve", "sweep"])
def test_an_input_is_not_overwritten_under_another_spelling(run, write, monkeypatch, command):
    path = write("my duct.csv", "0,0\n1,0\n0,1\n")
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(path.parent))
    for target in ("~/my duct.csv", "./my duct.csv"):
        assert "overwrite the input" in run(command, "~/my duct.csv", "--save", target).stderr
    assert path.read_text() == "0,0\n1,0\n0,1\n"


def test_windows_gets_no_more_jobs_than_it_allows(monkeypatch):
    monkeypatch.setattr(workers, "sys", SimpleNamespace(platform="win32"))
    with ExitStack() as stack:
        assert workers.executor_for(200, None, stack)[1] == 61


def test_a_dask_cluster_that_fails_gives_one_message(run, monkeypatch):
    from distributed import LocalCluster

    with dask.config.set({"distributed.scheduler.allowed-failures": 0}):
        cluster = LocalCluster(n_workers=1, threads_per_worker=1, silence_logs=60, **LOOPBACK)
    with cluster:
        words = ("sweep circle diameter=1 --scheduler", cluster.scheduler_address)
        monkeypatch.setattr(running, "rows_of", lambda case: os._exit(1))
        result = run(*words)
        assert (result.exit_code, result.stderr.count("Error: A worker died")) == (1, 1)
        monkeypatch.setattr(workers, "find_spec", lambda name: None)
        assert "ductfem is not installed at" in run(*words).stderr


def test_columns_that_are_left_out_are_not_computed(run, monkeypatch):
    for name in ("u_max", "tau_max", "alpha", "L_plus"):
        monkeypatch.setattr(f"ductfem.Flow.{name}", property())
    header, first, _ = run("sweep circle diameter=1,2 --columns D_eff,fRe").stdout.splitlines()
    assert header == "diameter,D_eff,fRe,warning,message"
    assert [float(cell) for cell in first.split(",")[:3]] == pytest.approx([1, 1, 64])

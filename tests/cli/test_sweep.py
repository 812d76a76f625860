import csv
import json
import signal
import subprocess
import sys
import time

import pytest

from ductfem import exact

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
    settings = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_port": 0}
    with LocalCluster(n_workers=1, threads_per_worker=2, **settings) as cluster:
        for words in (GRID, "sweep a.csv absent.dxf"):
            assert run(words, "--scheduler", cluster.scheduler_address).stdout == run(words).stdout


def test_a_bad_case_is_a_row_and_its_text_no_formula(run, write):
    write("=1+1.csv", "0,0\n1,0\n1,1\n0,1\n")
    result = run("sweep =1+1.csv @absent.dxf --save a.svg")
    good, bad = rows_of(result.stdout)
    assert result.exit_code == 1
    assert (good["file"], good["message"], bad["fRe"]) == ("'=1+1.csv", "", "")
    assert bad["message"].startswith("'@absent.dxf: There is no such file")


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize("jobs", ["1", "2"])
def test_an_interrupt_loses_no_row(tmp_path, jobs):
    words = f"-m ductfem sweep circle diameter=1:2:100000000 --jobs {jobs} --save a.json"
    path = tmp_path / "a.json"
    with subprocess.Popen(
        [sys.executable, *words.split()], cwd=tmp_path, stderr=subprocess.PIPE
    ) as child:
        while child.poll() is None and not (path.exists() and path.stat().st_size > 2000):
            time.sleep(0.02)
        child.send_signal(signal.SIGINT)
        said = child.communicate()[1].decode()
    assert child.returncode == 130
    assert f"Interrupted after {len(json.loads(path.read_text()))} of" in said

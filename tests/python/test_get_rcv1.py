"""The download script, against a server on loopback that holds made-up files in RCV1's layouts."""

import functools
import gzip
import http.server
import json
import subprocess
import sys
import threading
from pathlib import Path

import pytest

SCRIPT = Path(__file__).parents[2] / "datasets/get_rcv1.py"
PARTS = ("train", "test_pt0", "test_pt1", "test_pt2", "test_pt3")


@pytest.fixture
def site(tmp_path):
    files = {"a08-topic-qrels/rcv1-v2.topics.qrels.gz": "".join(f"{'GM'[n % 2]}CAT {n} 1\n" for n in range(50))}
    for number, part in enumerate(PARTS):
        ids = range(10 * number, 10 * number + 10)
        tokens = "".join(f".I {n}\n.W\n{('vote', 'bond')[n % 2]} said said\n\n" for n in ids)
        files[f"a12-token-files/lyrl2004_tokens_{part}.dat.gz"] = tokens
        files[f"a13-vector-files/lyrl2004_vectors_{part}.dat.gz"] = "".join(f"{n}  {1 + n % 2}:0.5\n" for n in ids)
    for name, text in files.items():
        (tmp_path / "site" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "site" / name).write_bytes(gzip.compress(text.encode()))
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=tmp_path / "site")
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def get(site, folder, *flags, totals=("--documents", "10", "40")):
    call = [sys.executable, SCRIPT, "--source", site, "--downloads", "downloads", *totals, *flags]
    return subprocess.run(call, cwd=folder, capture_output=True, text=True, check=False)


@pytest.mark.parametrize("flags", [(), ("--vectors",)])
def test_the_files_train_and_score(site, tmp_path, flags):
    assert get(site, tmp_path, *flags).returncode == 0
    subprocess.run(["irsmd-train", "--data", "rcv1.bin"], cwd=tmp_path, check=True)
    call = ["irsmd", "eval", "--model", "rcv1.model", "--data", "rcv1-test.bin", "--json"]
    result = json.loads(subprocess.check_output(call, cwd=tmp_path))
    assert (result["rows"], result["accuracy"]) == (10, 1.0)


def test_a_download_cut_short_is_not_kept_and_the_rest_are_not_fetched_twice(site, tmp_path):
    served = tmp_path / "site/a12-token-files/lyrl2004_tokens_test_pt3.dat.gz"
    whole = served.read_bytes()
    served.write_bytes(whole[:-9])
    failed = get(site, tmp_path)
    assert failed.returncode == 1 and served.name in failed.stderr.splitlines()[-1]
    assert not list(tmp_path.glob("downloads/*pt3*")) and not (tmp_path / "rcv1.bin").exists()
    served.write_bytes(whole)
    again = get(site, tmp_path)
    assert (again.returncode, again.stderr.count("downloading")) == (0, 1)


@pytest.mark.parametrize("flags", [(), ("--vectors",)])
def test_files_with_too_few_documents_are_refused(site, tmp_path, flags):
    failed = get(site, tmp_path, *flags, totals=())
    assert failed.returncode == 1 and "10 documents, but the corpus has 23,149" in failed.stderr
    failed = get(site, tmp_path, *flags, totals=("--documents", "10", "41"))
    assert failed.returncode == 1 and "40 documents, but the corpus has 41" in failed.stderr
    assert not (tmp_path / "rcv1.bin").exists()

"""Each program in examples/ gives the command's answers."""

import csv
import json
import shutil
import sys
import urllib.error
import urllib.request

import pytest
from support import ROOT, predicted, run, serving

EXAMPLES = ROOT / "examples"
TEXTS = ["My parcel is late", "I was charged twice", "Größe, 包裹 😡", "ᚠᚢᚦ", "refund " * 10_000]
LINES = "".join(f"{text}\n" for text in TEXTS)


@pytest.fixture(scope="module")
def table(packages):
    with open(packages / "texts.csv", "w", newline="") as file:
        csv.writer(file).writerows([("id", "text"), *enumerate(TEXTS)])
    return packages / "texts.csv"


@pytest.fixture(scope="module")
def wanted(tickets, table):
    return [line["answers"] for line in predicted(tickets, table, "--probabilities")]


@pytest.fixture
def library(packages, monkeypatch):
    for name in ("PKG_CONFIG_PATH", "LD_LIBRARY_PATH"):
        monkeypatch.setenv(name, str(packages / "irsmd-c"))


def parsed(lines):
    cells = [line.split("\t") for line in lines.splitlines()]
    return [[{"label": label, "probability": float(probability)}] for label, probability in cells]


def test_java(library, tickets, wanted):
    program = ("java", "-cp", "/usr/share/java/jna.jar", EXAMPLES / "java/Classify.java")
    assert parsed(run(*program, tickets, input=LINES)) == wanted


def test_go(library, tickets, wanted, tmp_path):
    # A copy, since Go's cache would keep the library's folder from an earlier run.
    run("go", "build", "-o", tmp_path / "classify", shutil.copy(EXAMPLES / "go/classify.go", tmp_path), cwd=tmp_path)
    assert parsed(run(tmp_path / "classify", tickets, input=LINES)) == wanted
    assert "absent.model" in run(tmp_path / "classify", "absent.model", status=1)


def test_duckdb(tickets, table, wanted, tmp_path):
    program = (sys.executable, EXAMPLES / "python/duckdb_function.py", tickets)
    assert parsed(run(*program, table)) == wanted
    (tmp_path / "null.csv").write_text("id,text\n1,\n")
    assert run(*program, tmp_path / "null.csv") == "\n"


def post(url, body, **headers):
    request = urllib.request.Request(url, json.dumps(body).encode(), {"Content-Type": "application/json", **headers})
    try:
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as response:
            return json.load(response)["answers"]
    except urllib.error.HTTPError as refusal:
        return refusal.code


def test_the_web_service(tickets, wanted):
    with serving(sys.executable, EXAMPLES / "python/web_service.py", tickets) as site:
        url = f"{site}/classify"
        assert [post(url, {"text": text}) for text in TEXTS] == wanted
        assert post(url, {"text": 1}) == post(url, ["a"]) == 400
        assert post(url, {"text": "a"}, **{"Content-Length": "1000001"}) == 413

import functools
import http.server
import shutil
import threading
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright
from support import ROOT, run


@pytest.fixture(scope="session")
def packages(tmp_path_factory):
    """A folder outside the checkout, with the packages for C and JavaScript installed, and the C programs built."""
    folder = tmp_path_factory.mktemp("front-ends")
    run("tar", "-xzf", ROOT / "dist/irsmd-c.tar.gz", cwd=folder)
    library = ("-Iirsmd-c", "-Lirsmd-c", "-lirsmd", f"-Wl,-rpath,{folder}/irsmd-c")
    for source in (folder / "irsmd-c/example.c", *Path(__file__).parent.glob("*.c")):
        run("cc", source, "-o", source.stem, "-std=c99", "-Wall", "-Wextra", "-Werror", *library, cwd=folder)
    run("npm", "install", "--offline", "--prefix", folder, *ROOT.glob("dist/irsmd-*.tgz"), cwd=folder)
    return folder


@pytest.fixture(scope="session")
def tickets(packages):
    run("irsmd", "train", "--data", ROOT / "datasets/tickets.csv", "-o", packages / "tickets.model")
    return packages / "tickets.model"


@pytest.fixture(scope="session")
def site(packages):
    """The URL of that folder."""
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=packages)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"))

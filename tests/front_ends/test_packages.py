"""The packages, under the tools of their own ecosystems."""

import json
import sys

import pytest
from playwright.sync_api import expect
from support import ROOT, in_node, run, serving

MAIN = """import { Scorer } from "irsmd";
Scorer.load("tickets.model").then(
  (scorer) => (document.body.textContent = scorer.classify("My parcel is late")[0].label),
  (error) => (document.body.textContent = error.message),
);"""
PAGE = '<!doctype html><body><script type="module" src="./main.js"></script>'


@pytest.fixture(scope="module")
def app(packages, tickets):
    app = packages / "app"
    (app / "public").mkdir(parents=True)
    (app / "public/tickets.model").write_bytes(tickets.read_bytes())
    (app / "main.js").write_text(MAIN)
    (app / "index.html").write_text(PAGE)
    run("npm", "install", "--no-audit", "--prefix", app, "vite@7", "esbuild@0.27", *ROOT.glob("dist/irsmd-*.tgz"))
    return app


def expect_an_answer(browser, url):
    page = browser.new_page()
    page.goto(url)
    expect(page.locator("body")).to_have_text("delivery", timeout=30_000)


def test_vites_dev_server(app, browser):
    with serving("node_modules/.bin/vite", "--host", "127.0.0.1", "--strictPort", "--port", cwd=app) as url:
        expect_an_answer(browser, url)


def test_vites_build(app, browser, site):
    run("node_modules/.bin/vite", "build", "--base", "./", cwd=app)
    expect_an_answer(browser, f"{site}/app/dist/")


def test_esbuild(app, browser, site):
    run("node_modules/.bin/esbuild", "main.js", "--bundle", "--outdir=bundle", cwd=app)
    (app / "bundle/index.html").write_text(PAGE)
    (app / "bundle/tickets.model").symlink_to(app / "public/tickets.model")
    expect_an_answer(browser, f"{site}/app/bundle/")


def test_the_module_can_be_given_even_after_a_failure(packages, tickets):
    script = """await Scorer.load('tickets.model', {wasm: 'absent'}).catch((error) => console.log(error.code));
        const scorer = await Scorer.load('tickets.model', {wasm: 'node_modules/irsmd/irsmd.wasm'});
        console.log(scorer.classify('My parcel is late')[0].label)"""
    assert in_node(script, packages) == "ENOENT\ndelivery\n"


def test_a_page_holds_hundreds_of_scorers(browser, site, tickets):
    page = browser.new_page()
    page.goto(f"{site}/node_modules/irsmd/example.html")
    script = """async () => {
        const { Scorer } = await import("./browser.js");
        const bytes = await (await fetch("/tickets.model")).arrayBuffer();
        const scorers = await Promise.all(Array.from({ length: 300 }, () => Scorer.load(bytes)));
        return scorers.map((scorer) => scorer.classify("My parcel is late")[0].label);
    }"""
    assert page.evaluate(script) == ["delivery"] * 300


def test_one_version_everywhere(packages):
    version = run("irsmd", "--version").split()[-1]
    assert run(packages / "version").strip() == version
    assert run("pkg-config", "--modversion", packages / "irsmd-c/irsmd.pc").strip() == version
    assert json.loads((packages / "node_modules/irsmd/package.json").read_text())["version"] == version


def test_programs_load_the_library_by_its_soname(packages):
    assert "[libirsmd.so.0]" in run("readelf", "--dynamic", packages / "example")


def test_the_packages_hold_current_notices(packages):
    notices = run(sys.executable, ROOT / "tools/package/notices.py")
    assert "UNICODE LICENSE V3" in notices
    for package in (packages / "irsmd-c", packages / "node_modules/irsmd"):
        is_current = (package / "THIRD-PARTY-NOTICES").read_text() == notices
        assert is_current, "run tools/package/notices.py > THIRD-PARTY-NOTICES"
        assert (package / "LICENSE").is_file()
    assert (packages / "node_modules/irsmd/README.md").is_file()


def test_cargo_accepts_the_source_distribution(tmp_path):
    run("maturin", "sdist", "--out", tmp_path, cwd=ROOT)
    run("tar", "-xzf", *tmp_path.glob("*.tar.gz"), "--strip-components=1", cwd=tmp_path)
    # This reads the workspace and resolves its dependencies, as pip's first step does.
    run("maturin", "pep517", "write-dist-info", "--metadata-directory", ".", cwd=tmp_path)
    assert list(tmp_path.glob("irsmd-*.dist-info/licenses/THIRD-PARTY-NOTICES"))

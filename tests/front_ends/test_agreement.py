"""Every front end gets the same texts, and must give the same answers.

C and JavaScript come from the packages in dist/, which tools/package/c and tools/package/npm build.
"""

import gzip
import json
import shutil

import irsmd
import pytest
from playwright.sync_api import expect
from support import ROOT, VALGRIND, in_node, run

ROWS = {
    "latin": ["The parcel hasn’t come yet!!!", "Größe und STRASSE", "İstanbul’da ılık bir gün", "café &amp; thé"],
    "cyrillic": ["Посылка ещё не пришла", "Доброго ранку, друже"],
    "ελληνικά": ["Το δέμα δεν ήρθε", "ΟΔΟΣ οδός"],
    "arabic": ["لَمْ يَصِلِ الطَّرْدُ", "بسته هنوز نرسیده"],
    "asian": ["包裹还没到", "荷物がまだ届きません", "소포가 아직 안 왔어요", "พัสดุยังไม่มา", "पार्सल अभी नहीं आया"],
    "<b>emoji</b>": ["😡😡😡", "👩‍👩‍👧 ❤️"],
}
KNOWN = [text for texts in ROWS.values() for text in texts]
TEXTS = [*KNOWN, *(text[: len(text) // 2] for text in KNOWN), " ".join(KNOWN) * 80, "ＰＡＲＣＥＬ", "ᚠᚢᚦ", "a\tb", ""]
LINES = "".join(f"{text}\n" for text in TEXTS)
IN_JAVASCRIPT = "(scorer, texts) => texts.map((text) => scorer.classify(text, {top: 3}).map(Object.values))"


def parsed(lines):
    cells = [line.split("\t")[:-1] for line in lines.splitlines()]
    return [list(zip(own[::2], map(float, own[1::2]), strict=True)) for own in cells]


@pytest.fixture(scope="module")
def folder(packages):
    """With models."""
    folder = packages
    labels = [label for label, texts in ROWS.items() for _ in texts]
    for recipe in ("robust", "compact", "tf-idf"):
        irsmd.TextClassifier(recipe=recipe).fit(KNOWN, labels).save(folder / recipe)
    irsmd.IRSMDClassifier().fit([[1, 0], [0, 1]], ["left", "right"]).save(folder / "rows")
    irsmd.TextRegressor().fit(KNOWN, [len(text) for text in KNOWN]).save(folder / "lengths")
    irsmd.IRSMDRegressor().fit([[1, 0], [0, 1]], [-1, 1]).save(folder / "signs")
    for version in ("v1", "v2"):
        shutil.copy(ROOT / "tests/files" / version / "words.model", folder / version)
    damaged = bytearray((folder / "robust").read_bytes())
    damaged[200] ^= 1
    (folder / "damaged").write_bytes(damaged)
    return folder


@pytest.fixture(scope="module")
def page(browser, site):
    page = browser.new_page()
    page.goto(f"{site}/node_modules/irsmd/example.html")
    return page


def in_rust(model, **options):
    """Built by itself, so without C, threads or memory maps."""
    return run("cargo", "run", "--locked", "-qp", "irsmd-score", "--example", "classify", model, cwd=ROOT, **options)


@pytest.mark.parametrize("name", ["robust", "compact", "tf-idf", "v1", "v2"])
def test_all_give_the_same_labels_and_probabilities(folder, page, name):
    model = folder / name
    predict = ("irsmd", "predict", "--model", model, "--data", "-", "--format", "lines")
    wanted = [
        json.loads(line) for line in run(*predict, "--top", 3, "--probabilities", "--json", input=LINES).splitlines()
    ]
    read_texts = "JSON.parse(await (await import('node:stream/consumers')).text(process.stdin))"
    script = f"console.log(JSON.stringify(({IN_JAVASCRIPT})(await Scorer.load('{name}'), {read_texts})))"
    in_page = f"async (texts) => ({IN_JAVASCRIPT})(await (await import('./browser.js')).Scorer.load('/{name}'), texts)"
    answers = {
        "Rust": parsed(in_rust(model, input=LINES)),
        "C": parsed(run(*VALGRIND, folder / "example", model, input=LINES)),
        "Node": json.loads(in_node(script, folder, input=json.dumps(TEXTS))),
        "Chromium": page.evaluate(in_page, TEXTS),
        "Python": [irsmd.Scorer.load(model).classify(text, 3) for text in TEXTS],
    }
    for front_end, found in answers.items():
        for text, own, line in zip(TEXTS, found, wanted, strict=True):
            assert [label for label, _ in own] == line["labels"], (front_end, text)
            assert [number for _, number in own] == pytest.approx(line["probabilities"], abs=1e-5), (front_end, text)


def test_a_damaged_model_is_an_error_everywhere(folder, page):
    assert "damaged (" in in_rust(folder / "damaged", status=1)
    assert "damaged (" in run(*VALGRIND, folder / "example", folder / "damaged", status=1)
    assert "damaged (" in in_node("await Scorer.load('damaged')", folder, status=1)
    page.set_input_files("#file", folder / "damaged")
    expect(page.locator("#status")).to_contain_text("damaged (")


def test_the_rest_of_c_under_valgrind(folder):
    run(*VALGRIND, folder / "edges", folder / "robust", folder / "rows")


def test_c_and_node_give_the_numbers_of_python(folder):
    wanted = [irsmd.load(folder / "lengths").value("parcel"), irsmd.load(folder / "signs").predict([[0, 2]])[0]]
    in_c = run(*VALGRIND, folder / "numbers", folder / "lengths", folder / "signs", folder / "robust")
    script = (
        "console.log((await Scorer.load('lengths')).value('parcel'), (await Scorer.load('signs')).valueRow([1], [2]))"
    )
    for printed in (in_c, in_node(script, folder)):
        assert list(map(float, printed.split())) == pytest.approx(wanted)


def test_node_tells_a_regression_from_a_classifier(folder):
    script = "for (const name of ['lengths', 'robust']) console.log((await Scorer.load(name)).isRegression)"
    assert in_node(script, folder) == "true\nfalse\n"
    assert "predicts a number" in in_node("(await Scorer.load('lengths')).classify('a')", folder, status=1)
    assert "not numbers" in in_node("(await Scorer.load('robust')).value('a')", folder, status=1)


def test_sparse_rows_in_node(folder):
    script = "console.log((await Scorer.load('rows')).classifyRow([1, 2n ** 63n], [1, 5])[0].label)"
    assert in_node(script, folder) == "right\n"


def test_the_example_page_shows_a_label_and_its_terms_as_text(folder, page):
    page.set_input_files("#file", folder / "robust")
    page.fill("#text", "😡")
    expect(page.locator("#labels td").first).to_have_text("<b>emoji</b>")
    expect(page.locator("#terms")).to_contain_text("😡")


def test_the_scorer_stays_small(folder):
    assert len(gzip.compress((folder / "node_modules/irsmd/irsmd.wasm").read_bytes())) <= 400_000
    tree = run("cargo", "tree", "--locked", "-p", "irsmd-score", "-e", "no-dev", "--prefix", "none", cwd=ROOT)
    crates = {tuple(line.split()[:2]) for line in tree.splitlines()}
    assert len(crates) <= 25 and not {name for name, _ in crates} & {"cc", "memmap2", "rayon"}

"""The report in Chromium, at a phone's width."""

import csv

import pytest
from playwright.sync_api import expect
from support import run

PHONE = {"width": 360, "height": 640}
LONG = "a_very_long_name_without_any_space_" * 3


@pytest.mark.parametrize(
    ("label", "flags", "verdict"),
    [(f"{LONG}{{}}", (), "is right on"), ("{}.5", ("--regression",), "typical error")],
    ids=["classes", "numbers"],
)
def test_the_verdict_is_first_and_the_page_fits(browser, tmp_path, label, flags, verdict):
    for name, rows in {"train.csv": range(300), "test.csv": range(300, 400)}.items():
        with open(tmp_path / name, "w", newline="") as file:
            table = csv.writer(file)
            table.writerow(("text", "label"))
            for row in rows:
                table.writerow((f"word{row % 12 if row % 7 else 0} {LONG} {row}", label.format(row % 12)))
    run("irsmd", "train", "--data", "train.csv", "-o", LONG, *flags, cwd=tmp_path)
    run("irsmd", "report", "--model", LONG, "--data", "test.csv", cwd=tmp_path)

    page = browser.new_page(viewport=PHONE, is_mobile=True)
    page.goto((tmp_path / "report.html").as_uri())
    expect(page.locator("h1:first-child + .verdict p", has_text=verdict)).to_be_in_viewport(ratio=1)
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]

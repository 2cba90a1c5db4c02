"""Lesson 22 in Chromium: upload a file, run a study, and open its report."""

import pytest
from playwright.sync_api import expect

import riskkit as rk

pytestmark = pytest.mark.browser


def test_a_file_is_uploaded_and_its_report_opens(lab, browser, tmp_path):
    name = "<b>Café</b>"
    prices = rk.datasets.load("us-stocks").loc["2016":"2019", "KO"].rename(name)
    mine, ambiguous = tmp_path / "mes cours.csv", tmp_path / "short.csv"
    prices.to_csv(mine, sep=";", decimal=",", date_format="%d/%m/%Y", encoding="cp1252")
    ambiguous.write_bytes(b"Date,Close\n01/02/2024,5\n01/03/2024,6\n")

    lab.open("22_your_own_study.ipynb")
    lab.run_all()
    form = lab.page.locator(".riskkit-upload")

    def upload(path):
        with lab.page.expect_file_chooser() as chooser:
            form.get_by_role("button", name="Price file").click()
        chooser.value.set_files(path)

    upload(ambiguous)
    expect(form.get_by_role("alert")).to_contain_text("date_order", timeout=60_000)
    form.get_by_label("date_order").select_option("dmy")
    expect(form).to_contain_text("from 2024-02-01 to 2024-03-01", timeout=60_000)

    upload(mine)
    expect(form).to_contain_text(f"Prices: column '{name}'", timeout=60_000)
    form.get_by_label("t-garch", exact=True).uncheck()
    form.get_by_role("button", name="Run the study").click()
    expected = rk.models.get("historical").fit(rk.log_returns(prices)).value_at_risk(0.99)
    inline = form.frame_locator("iframe").locator("body")
    expect(inline).to_contain_text(f"{expected:.2%}", timeout=180_000)

    page = browser.new_context(offline=True).new_page()
    page.goto((lab.folder / "mes-cours-report.html").as_uri())
    expect(page.locator("body")).to_contain_text(f"on {name}.")
    widths = page.locator("img").evaluate_all("images => images.map(image => image.naturalWidth)")
    assert len(widths) == 3 and min(widths) > 500
    assert lab.outside_requests == []

import re
from html.parser import HTMLParser
from urllib.parse import unquote, urlsplit

import pytest
from playwright.sync_api import expect

import riskkit as rk
from riskkit.course._book.site import build_site
from riskkit.course._lessons import lesson_folders

pytestmark = pytest.mark.browser


class Links(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.targets, self.ids = [], set()
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        found = dict(attributes)
        self.ids.add(found.get("id"))
        self.targets += [found[name] for name in ("href", "src") if found.get(name)]


def broken_links(site):
    pages = {path.resolve(): Links(path) for path in site.rglob("*.html")}
    for path, page in pages.items():
        for link in map(urlsplit, page.targets):
            if link.scheme:
                continue
            target = (path.parent / unquote(link.path)).resolve() if link.path else path
            anchor = unquote(link.fragment)
            if not target.exists() or (anchor and anchor not in pages[target].ids):
                yield path.name, link.geturl()


def test_the_book_reads_offline_on_a_phone(browser, tmp_path):
    site = tmp_path / "le livre é"
    build_site(site, alive=["03_backtesting"])
    assert list(broken_links(site)) == []

    page, outside, failed = browser.new_page(viewport={"width": 390, "height": 800}), [], []
    page.route(re.compile("^https?:"), lambda r: (outside.append(r.request.url), r.abort()))
    page.on("pageerror", lambda error: failed.append(str(error)))
    for name in [folder.name for folder in lesson_folders()] + ["notation"]:
        page.goto((site / f"{name}.html").as_uri(), timeout=180_000)
        page.evaluate("() => window.MathJax?.startup.promise")
        page.evaluate("document.querySelectorAll('details').forEach(fold => fold.open = true)")
        assert page.locator("mjx-container").count() == page.locator(".math").count(), name
        assert page.locator("mjx-merror").all_inner_texts() == [], name
        assert not [t for t in page.locator("article p").all_inner_texts() if "$" in t], name
        assert page.evaluate("document.documentElement.scrollWidth") <= 390, name

    page.goto((site / "03_backtesting.html").as_uri())
    expect(page.locator("mjx-container").first).to_be_visible(timeout=60_000)
    expect(page.get_by_text("A Python slice stops before its end")).to_be_hidden()
    explorer = page.locator(".explorer").first
    before = explorer.locator("img").screenshot()
    explorer.locator("input").press("End")
    expect(explorer.locator("output")).to_have_text("1000")
    page.wait_for_function("[...document.images].every(i => i.complete && i.naturalWidth > 0)")
    assert explorer.locator("img").screenshot() != before

    page.goto((site / "search.html").as_uri() + "?q=procyclicality")
    expect(page.locator("#search-results")).to_contain_text("Backtesting", timeout=60_000)
    assert outside == [] and failed == []


def test_a_folder_of_other_files_is_left_alone(tmp_path):
    (tmp_path / "index.html").write_text("mine")
    with pytest.raises(rk.RiskkitError, match="not a book"):
        build_site(tmp_path, alive=[])

"""The book, made from the stored notebooks. It is one test, so that parallel workers do not each build it."""

import shutil
from pathlib import Path
from urllib.parse import unquote

from bs4 import BeautifulSoup

from book import pages
from tests.browser import new_page

ROOT = Path(__file__).parents[2]
PHONE, LAPTOP = 375, 1280
LESSONS = [path.stem for path in ROOT.glob("notebooks/*.ipynb") if path.stem != "report"]


def check_links(out):
    soups = {path: BeautifulSoup(path.read_bytes(), "html.parser") for path in out.rglob("*.html")}
    soups = {path: soup for path, soup in soups.items() if "_static" not in path.parts}
    ids = {path: {"", *(tag["id"] for tag in soup.select("[id]"))} for path, soup in soups.items()}
    for path, soup in soups.items():
        for tag in soup.select("[href], [src]"):
            address, _, anchor = unquote(tag.get("href") or tag.get("src")).partition("#")
            if address.startswith("data:") or (tag.name == "a" and address.startswith("https:")):
                continue
            target = (path.parent / address.partition("?")[0]).resolve() if address else path
            assert target.is_file() and anchor in ids.get(target, {""}), f"{path.name}: {tag}"
    lesson = soups[out / "01_theory.html"]
    terms = [link["href"] for link in lesson.select("a.term")]
    assert "docs/glossary.html#q-value" in terms and len(set(terms)) == len(terms)
    assert lesson.select("a.work[href='bibliography.html#benjamini1995']")
    assert lesson.select("details.solution:not([open]) .cell") and lesson.select("details.hide:not([open])")
    assert "ipywidgets.interact" not in lesson.text
    assert all(figure.img["alt"] and figure.figcaption for figure in lesson.select("article figure"))
    assert not lesson.find(id="solution-1")
    for place in ("article table", ".bd-sidebar-primary"):
        listed = {link["href"] for link in soups[out / "index.html"].select(f"{place} a[href]")}
        assert {f"{name}.html" for name in LESSONS} <= listed
    assert soups[out / "api.html"].find(id="pi0lab.true_discoveries")


def check_a_lesson(page, out):
    page.goto((out / "01_theory.html").as_uri())
    page.locator("article figure img").first.click()
    enlarged = page.locator("dialog.enlarged img")
    assert enlarged.bounding_box()["width"] > 2 * PHONE
    page.get_by_role("button", name="Close", exact=True).click()
    enlarged.wait_for(state="detached")
    page.set_viewport_size({"width": LAPTOP, "height": 800})
    spills = page.locator(".cell_input pre").evaluate_all(
        "all => all.map(e => e.scrollWidth - e.clientWidth)"
    )
    assert max(spills) == 0


def check_search(page, out):
    def search(words):
        page.goto(f"{(out / 'search.html').as_uri()}?q={words}")
        page.locator("#search-results .search-summary", has_text="found").wait_for()
        links = page.locator("#search-results li > a").all()
        return [link.get_attribute("href").partition(".html")[0] for link in links]

    assert {"docs/glossary", "01_theory"} <= set(search("q-value"))
    assert search("nosuchword") == search("(*[") == []
    found = search("DESeq2")
    assert "docs/inputs" in found[:2] and found[-1] == "bibliography"
    assert page.locator("#search-results li:has(.highlighted)").count() == len(found)
    page.locator("#search-results li > a").first.click()
    page.locator("article .highlighted:visible").first.wait_for()


def check_in_a_browser(out):
    with new_page(PHONE) as page:
        requests, errors = [], []
        page.on("request", lambda request: requests.append(request.url))
        page.on("pageerror", lambda error: errors.append(error))
        names = ["index.html", "api.html", "replications/*.html", "docs/*.html"]
        names += [f"{name}.html" for name in LESSONS]
        for path in (path for name in names for path in sorted(out.glob(name))):
            page.goto(path.as_uri())
            if formulas := page.locator("article .math").count():
                page.evaluate("MathJax.startup.promise.then(() => 0)")
                assert page.locator("article .math mjx-container > svg").count() == formulas, path.name
                assert page.locator("[data-mjx-error], mjx-container [fill=red]").count() == 0, path.name
            assert page.evaluate("document.documentElement.scrollWidth") <= PHONE, path.name
        check_a_lesson(page, out)
        check_search(page, out)
        assert [url for url in requests if not url.startswith(("file:", "data:"))] == errors == []


def test_the_book(tmp_path):
    assert pages.build(ROOT, tmp_path) == ""
    check_links(tmp_path.resolve())
    if shutil.which("chromium"):
        check_in_a_browser(tmp_path)

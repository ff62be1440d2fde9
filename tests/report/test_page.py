"""The page of a matrix report, in Chromium."""

import numpy as np
import pandas as pd
import pytest

import pi0lab
from pi0lab.report._page import explorer
from tests.browser import needs_chromium, new_page

NASTY = ["</script><b>x</b>", "=1+1"]


@pytest.fixture
def result(rng):
    sheet = pd.DataFrame(
        {"group": list("ab") * 4, "donor": list("wwxxyyzz"), "day": list("pq" * 2 + "qp" * 2)}
    )
    values = rng.normal(8, 1, (300, 1)) + rng.normal(0, 0.2, (300, 8))
    values[:40, 1::2] += np.linspace(-4, 6, 40)[::-1, None]
    values[50, ::2] = np.nan
    matrix = pd.DataFrame(values).rename(index="g{}".format, columns="<i>s{}".format)
    names = [*NASTY, *(f"GENE{i}" for i in range(2, 300))]
    return pi0lab.analyse(
        matrix.assign(symbol=names, significant="mine"), sheet.set_axis(matrix.columns), pair="donor"
    )


def opened(page, path):
    page.on("pageerror", lambda error: pytest.fail(str(error)))
    page.goto(path.as_uri())
    page.wait_for_selector("body.scripted")
    return page.locator(".hits td:first-child button")


@needs_chromium
def test_a_row_can_be_found_seen_and_downloaded(result, tmp_path):
    path = result.report(tmp_path / "out")
    values, table = (
        pd.read_csv(path.with_name(f"{name}.csv"), index_col=0) for name in ("values", "results")
    )
    with new_page(1000, 1400) as page:
        names = opened(page, path)
        page.get_by_role("searchbox").fill("gene7, g120 nothing")
        assert names.all_inner_texts()[:2] == ["GENE7", "GENE120"] and "exactly nothing" in page.inner_text(
            "[role=status]"
        )
        names.nth(1).press("Enter")
        drawn = dict(text.split(": ") for text in page.locator("#row circle title").all_text_contents())
        assert {name: float(text) for name, text in drawn.items()} == pytest.approx(
            values.loc["g120"].to_dict()
        )
        assert page.locator("#row polyline").count() == 4

        page.get_by_role("searchbox").fill(NASTY[0])
        ring = page.locator("#volcano circle").bounding_box()
        page.get_by_role("searchbox").fill("")
        page.mouse.click(ring["x"] + ring["width"] / 2, ring["y"] + ring["height"] / 2)
        assert page.inner_text(".tip") == page.inner_text("#row b") == NASTY[0]
        page.locator("#volcano canvas").press("ArrowRight")
        assert page.inner_text(".tip") == page.inner_text("[aria-current] button") != NASTY[0]
        assert page.locator("main i:text('s0'), .hits b").count() == 0

        page.get_by_label("List").select_option("one_group_only")
        assert "seen in one group only (a: 0, b: 4)" in page.inner_text(".hits tbody")
        page.get_by_label("List").select_option("significant")
        page.get_by_label("Direction").select_option("Up")
        page.get_by_label("Least fold change").fill("4")
        with page.expect_download() as download:
            page.get_by_role("button", name="Download").click()
        saved = pd.read_csv(download.value.path(), index_col=0)
        expected = table[table["significant"] & (table["effect"] >= 2)]
        assert (
            saved["qvalue"].to_dict() == pytest.approx(expected["qvalue"].to_dict())
            and saved["name"]["g1"] == "'=1+1"
        )

        page.get_by_label("Colour by").select_option("day")
        assert "<i>s0: p" in page.locator("#map circle title").all_text_contents()
        page.get_by_role("button", name="Copy").first.click()
        assert page.evaluate("getSelection().toString().trim()") == result.methods


@needs_chromium
def test_a_large_table_keeps_its_best_rows_and_says_so(result, tmp_path, monkeypatch):
    monkeypatch.setattr(explorer, "_MOST_ROWS", 100)
    monkeypatch.setattr(explorer, "_MOST_VALUES", 80)
    with new_page() as page:
        names = opened(page, result.report(tmp_path / "out"))
        assert "holds only the 100" in page.inner_text("[role=status]")
        names.nth(15).click()
        assert (
            "values.csv" in page.inner_text("#row")
            and page.evaluate("document.documentElement.scrollWidth") <= 360
        )


def test_the_methods_are_short_and_name_only_what_was_done(result):
    assert len(result.methods.split()) <= 150 and not {"CEO", "factor", "factors"} & set(
        result.methods.split()
    )
    assert (
        "CEO" in pi0lab.analyse(result.tests.pvalues.to_frame().assign(x=range(300)), covariates="x").methods
    )


def test_each_effect_has_the_interval_of_its_test(result):
    table = result.table.dropna(subset="pvalue")
    assert (table["effect"] / table["effect_se"]).to_numpy() == pytest.approx(table["statistic"].to_numpy())
    assert ((table["effect_low"] > 0) | (table["effect_high"] < 0)).equals(table["pvalue"] < 0.05)

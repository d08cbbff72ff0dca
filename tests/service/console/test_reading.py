from playwright.sync_api import expect

from tests.glyphsieve_lines.helpers import typeset
from tests.service.console.helpers import card, download, drop, press
from tests.service.helpers import encode


def test_a_dropped_page_is_read_shown_and_downloaded(visit, api, tree_id):
    page = visit(api, f"#/read?tree={tree_id}", viewport={"width": 320, "height": 640})
    drop(card(page, "Image"), "<b>.png", encode(typeset(["3 1415 9265", "35 89"])[0]))
    result = card(page, "<b>.png")
    expect(result.locator(".read-text p")).to_have_text(["3 1415 9265", "35 89"])
    result.locator("rect").nth(1).click()
    expect(result.locator(".read-glyphs li:first-child .symbol")).to_have_text(list("1415"))
    assert page.evaluate("document.documentElement.scrollWidth") <= 320
    alto = download(page, lambda: press(result, "Download ALTO"))
    assert 'CONTENT="9265"' in alto.read_text("utf-8")

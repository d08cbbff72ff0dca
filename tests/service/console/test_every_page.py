"""What holds on all pages: the key, the keyboard, narrow screens, themes, and saying what to do."""

import pytest
from playwright.sync_api import expect

from tests.service.console.helpers import card, confirm, curl_command, drafted, go_to, press
from tests.service.helpers import TINY_JOB, connect

KEY = "a-key-for-the-console's-test"
NARROWEST_PHONE = {"width": 320, "height": 640}
# Each text's contrast with the nearest background behind it, as WCAG 2 defines it.
LOWEST_CONTRAST = """() => {
  const channels = (colour) => colour.match(/[\\d.]+/g).map(Number);
  const linear = (c) => (c <= 10 ? c / 3294.6 : ((c / 255 + 0.055) / 1.055) ** 2.4);
  const light = ([r, g, b]) => 0.2126 * linear(r) + 0.7152 * linear(g) + 0.0722 * linear(b) + 0.05;
  const behind = (element) => {
    const colour = channels(getComputedStyle(element).backgroundColor);
    return colour[3] === 0 ? behind(element.parentElement) : colour;
  };
  const hasText = (element) => [...element.childNodes].some((node) => node.data?.trim());
  return Math.min(...[...document.body.querySelectorAll("*")].filter(hasText).map((element) => {
    const ratio = light(channels(getComputedStyle(element).color)) / light(behind(element));
    return Math.max(ratio, 1 / ratio);
  }));
}"""
UNNAMED_CONTROLS = """() => [...document.querySelectorAll("input, select, textarea, button, a")]
  .filter((each) => !each.hidden && !each.ariaLabel && !each.labels?.length)
  .filter((each) => !(each.matches("button, a") && each.textContent.trim()))
  .map((each) => each.outerHTML)"""
OVERLAPPING_CARDS = """(share) => {
  scrollTo(0, share * document.body.scrollHeight);
  const cards = [...document.querySelectorAll(".card")];
  const overlap = (...pair) => {
    const [a, b] = pair.map((each) => each.getBoundingClientRect());
    return a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
  };
  const covered = cards.filter((a) => cards.some((b) => a !== b && overlap(a, b)));
  return covered.map((each) => each.ariaLabel);
}"""


def test_every_page_fits_a_phone_names_its_controls_and_is_legible(visit, api, tree_id):
    job = next(job for job in api.get("/v1/jobs?limit=1000").json()["jobs"] if job["tree_id"])
    page = visit(api, viewport=NARROWEST_PHONE)
    for path, last_to_load in {
        "#/new": ".estimate b",
        "#/jobs": "table",
        f"#/jobs/{job['id']}": ".chart svg",
        "#/trees": "table",
        f"#/trees/{tree_id}": ".downloads",
        "#/scans": "[aria-label=Datasets] .drop",
        "#/read": "[aria-label=Image] .drop",
        "docs": ".operation",
    }.items():
        go_to(page, path)
        expect(page.locator(last_to_load).first).to_be_visible()
        assert page.evaluate("document.documentElement.scrollWidth") <= 320, path
        assert page.evaluate(UNNAMED_CONTROLS) == [], path
        for scheme in ("light", "dark"):
            page.emulate_media(color_scheme=scheme)
            assert page.evaluate(LOWEST_CONTRAST) >= 4.5, (path, scheme)


@pytest.mark.parametrize("size", [(390, 780), (1280, 600)], ids=["phone", "laptop"])
def test_the_target_and_start_are_on_the_first_screen_and_nothing_covers_the_form(
    visit, idle_api, size
):
    page = visit(idle_api, viewport={"width": size[0], "height": size[1]})
    expect(page.get_by_alt_text("Generated samples")).to_be_visible()
    for control in (page.get_by_label("Target error"), page.get_by_text("Start the job")):
        box = control.bounding_box()
        assert box["y"] + box["height"] <= size[1]
    for share in (0, 0.3, 0.6, 1):
        assert page.evaluate(OVERLAPPING_CARDS, share) == []
    # Whoever moves a slider sees its effect.
    page.get_by_role("heading", name="Defects").evaluate("h => h.scrollIntoView({block: 'center'})")
    expect(page.get_by_role("slider").first).to_be_in_viewport()
    expect(page.get_by_alt_text("Generated samples")).to_be_in_viewport()


def test_the_theme_follows_the_system_until_one_is_chosen(visit, api):
    def background():
        return page.evaluate("getComputedStyle(document.body).backgroundColor")

    page = visit(api, "#/trees", color_scheme="light")
    light = background()
    page.emulate_media(color_scheme="dark")
    assert background() != light
    press(page, "Theme: auto")
    page.reload()
    expect(page.get_by_role("button", name="Theme: light")).to_be_visible()
    assert background() == light


def test_a_job_is_started_and_cancelled_by_keyboard_with_a_key(visit, idle_redis_url):
    def tab_to(control, key="Tab"):
        expect(control).to_be_visible()
        element = control.element_handle()
        for _ in range(100):
            if element.evaluate("control => control === document.activeElement"):
                return
            page.keyboard.press(key)
        raise AssertionError("The keyboard does not reach this control.")

    def enter(text):
        expect(page.get_by_role("textbox", name="API key")).to_be_focused()
        page.keyboard.type(f"{text}\n")

    with connect(idle_redis_url, KEY) as api:
        page = visit(api)
        enter("wrong")
        expect(page.get_by_role("alert")).to_contain_text("That key was refused")
        enter(KEY)
        expect(page.get_by_alt_text("Generated samples")).to_be_visible()
        assert "$GLYPHSIEVE_API_KEY" in curl_command(page) and KEY not in page.content()

        tab_to(page.get_by_role("button", name="digits"))
        page.keyboard.press("Enter")
        assert drafted(page)["alphabet"] == {"preset": "digits"}
        tab_to(page.get_by_text("Baird's parameters"))
        page.keyboard.press("Enter")
        expect(page.get_by_role("slider")).to_have_count(0)
        tab_to(page.get_by_role("button", name="Start the job"), "Shift+Tab")
        page.keyboard.press("Enter")
        for name in ("Cancel", "Cancel the job"):
            tab_to(page.get_by_role("button", name=name, exact=True))
            page.keyboard.press("Enter")
        expect(page.get_by_text("The job was cancelled")).to_be_visible()

        page.get_by_role("link", name="API").click()
        expect(page.get_by_role("heading", level=1)).to_have_text("API reference")
        press(page, "Forget key")
        confirm(page, "Go back")
        expect(page.get_by_role("button", name="Enter the key")).to_be_visible()


def test_empty_and_missing_pages_say_what_to_do(visit, idle_api):
    page = visit(idle_api, "#/jobs")
    for path, way_on in {
        "#/jobs": "Start one",
        "#/trees": "Start a job to build one",
        "#/trees/gone": "See all trees",
        "#/constructor": "Start a new job",
    }.items():
        go_to(page, path)
        expect(page.get_by_role("link", name=way_on)).to_be_visible()


def test_the_job_page_rides_out_an_outage_and_says_why_a_job_waits(visit, idle_api):
    path = f"/v1/jobs/{idle_api.post('/v1/jobs', json=TINY_JOB).json()['id']}"
    page = visit(idle_api, path.replace("/v1", "#"))
    expect(page.get_by_text(idle_api.get(path).json()["waiting"])).to_be_visible()
    page.context.set_offline(True)
    expect(page.get_by_role("alert")).to_contain_text("cannot be reached")
    idle_api.post(f"{path}/cancel")
    page.context.set_offline(False)
    expect(page.get_by_text("The job was cancelled")).to_be_visible()
    expect(page.get_by_role("alert")).to_have_count(0)


def test_the_reference_describes_every_operation_and_sends_one(visit, api):
    paths = api.get("/openapi.json").json()["paths"]
    page = visit(api, "docs")
    operations = page.locator(".operation")
    expect(operations).to_have_count(sum(map(len, paths.values())))
    operations.evaluate_all("all => all.forEach((each) => (each.open = true))")
    expect(page.get_by_role("button", name="Send")).to_have_count(operations.count())
    expect(card(page, "jobs")).to_contain_text("target_error")

    one_font = operations.filter(has_text="GET/v1/fonts/{font_id}")
    one_font.get_by_label("font_id").fill("termes-bold")
    press(one_font, "Send")
    expect(one_font.get_by_role("status").first).to_contain_text('"style": "Bold"')

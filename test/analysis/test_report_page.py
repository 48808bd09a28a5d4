"""The page, in a real browser."""

import numpy as np
import pytest

from damped_consensus_ros.analysis import read_bag
from support import bags
from support.browser import CHROMIUM, open_tab

pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="Chromium is not installed")

MARKUP = '</pre></p><img src="x" onerror="document.title = 1"><script>document.title = 2</script>'
OUTLINES = "[...document.querySelectorAll('polygon')].map(p => [...p.points].map(q => [q.x, q.y]))"
BODIES = """[...document.querySelector('svg').querySelectorAll('circle')]
    .filter(c => c.getAttribute('visibility') != 'hidden')
    .map(c => [c.cx.baseVal.value, c.cy.baseVal.value])"""
CLOCK = "document.querySelector('output').value"
HOME, RIGHT = ("Home", 36), ("ArrowRight", 39)


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    with open_tab(tmp_path_factory.mktemp("profile")) as tab:
        yield tab


@pytest.fixture
def show(browser, tmp_path):
    """Opens a bag's page. Afterwards the console must be empty, and nothing fetched."""

    def show(bag):
        browser.open(read_bag(bag).write_report(tmp_path, exports=False))
        return browser

    yield show
    assert browser.complaints == []
    urls = {each["request"]["url"] for each in browser.seen("Network.requestWillBeSent")}
    assert {url for url in urls if not url.startswith("data:")} == {
        (tmp_path / "report.html").as_uri()
    }


def depth(outline, point):
    """How far inside a convex outline a point lies, in px; negative outside."""
    corners = np.array(outline)
    edges, offsets = np.roll(corners, -1, axis=0) - corners, point - corners
    lengths = np.hypot(*edges.T)
    sides = (edges[:, 0] * offsets[:, 1] - edges[:, 1] * offsets[:, 0])[lengths > 3]
    return (np.sign(sides.sum()) * sides / lengths[lengths > 3]).min()


def test_the_slider_grows_the_sets_from_points_until_they_touch_at_the_meeting(show):
    tab = show(bags.PAPER)
    assert tab.evaluate(CLOCK) == "t = 1.492 s"
    met = np.array(tab.evaluate(BODIES))
    assert np.ptp(met, axis=0).max() < 0.2
    depths = [depth(outline, met[0]) for outline in tab.evaluate(OUTLINES)]
    assert depths[:3] == pytest.approx([0, 0, 0], abs=1)
    assert min(depths) > -1
    assert depths[3] > 5

    tab.press("input", *HOME)
    assert tab.evaluate(CLOCK) == "t = 0.000 s"
    for outline, body in zip(tab.evaluate(OUTLINES), tab.evaluate(BODIES), strict=True):
        assert abs(np.array(outline) - body).max() < 0.2
    tab.press("input", *RIGHT)
    assert tab.evaluate(CLOCK) == "t = 0.006 s"

    assert tab.evaluate("""new Promise(done => {
        const slider = document.querySelector('input');
        document.querySelector('button').click();
        setInterval(() => slider.valueAsNumber > 5 && done(true), 10);
    })""")


def test_an_abort_shows_when_and_why_and_text_from_the_bag_stays_text(show, tmp_path):
    def mark_up(message):
        if hasattr(message, "fault"):
            message.fault.detail = message.fault.robot = MARKUP
        else:
            message.scenario += f"# {MARKUP}\n"
            message.mode = message.plant = message.package_version = MARKUP

    marked = bags.editing(bags.records(bags.LAB), ("/status", "/fleet"), mark_up)
    tab = show(bags.write_mcap(tmp_path / "<img>.mcap", marked))
    headlines = tab.evaluate("[...document.querySelectorAll('h1')].map(h => h.lastChild.data)")
    assert headlines == [
        "Aborted 0.934 s after the start: requested",
        "1 of 3 robots missed the meeting at 2.298 s",
    ]
    assert len(tab.evaluate(BODIES)) == 3
    assert tab.evaluate("document.querySelectorAll('text.abort').length") > 0
    assert tab.evaluate("document.querySelector('section').textContent").count(MARKUP) == 6
    assert tab.evaluate("[document.images.length, document.scripts.length]") == [0, 1]

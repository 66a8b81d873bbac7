"""The explorer on the national inventory, in Chromium."""

import re
import statistics
import subprocess
import sys
from contextlib import contextmanager

from playwright.sync_api import sync_playwright

from tests.benchmarks.timing import INVENTORY, timed
from tests.web import chromium

FIRST_DRAW_MS = 2000
# The area in view, what its check box is called, and the target.
REDRAWS = (("42", "All of Pennsylvania", 50), ("", "Everywhere", 100))
STARTS = 5
MOVES = 30

# The next frame begins only after the one that holds a change has been painted.
PAINTED = (
    "const painted = () => new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)));"
)
WATCH_FIRST_DRAW = (
    PAINTED
    + """
window.firstDraw = new Promise(resolve => {
  const observer = new MutationObserver(async () => {
    // The legend is filled in the same step that colours the map.
    if (!document.querySelector("#legend i")) return;
    observer.disconnect();
    await painted();
    resolve(performance.now());
  });
  observer.observe(document, { subtree: true, childList: true, attributes: true });
});"""
)
MOVE_SLIDER = (
    "async (slider, value) => {"
    + PAINTED
    + """
  const changed = (id, test) => new Promise(resolve => {
    const node = document.getElementById(id);
    new MutationObserver(() => test(node.textContent) && resolve()).observe(node, { childList: true });
  });
  const before = document.getElementById("total-avoided").textContent;
  const figures = changed("total-avoided", text => text !== before);
  const interval = changed("interval", text => !text.includes("calculating"));
  const start = performance.now();
  slider.value = value;
  slider.dispatchEvent(new Event("input"));
  await figures;
  await painted();
  const redraw = performance.now() - start;
  await interval;
  return [redraw, performance.now() - start];
}"""
)


@contextmanager
def serving(database):
    program = [sys.executable, "-m", "inventory"]
    with subprocess.Popen(
        [*program, "--db", database, "serve", "--port", "0"], stdout=subprocess.PIPE, text=True
    ) as server:
        try:
            yield re.search(r"http://\S+", server.stdout.readline())[0]
        finally:
            server.terminate()


def open_page(browser, url):
    """A page with an empty cache, and the time from navigation to its coloured map."""
    page = browser.new_page(viewport={"width": 1440, "height": 900})
    page.add_init_script(WATCH_FIRST_DRAW)
    page.goto(url)
    return page, page.evaluate("window.firstDraw")


def first_draw(browser, database):
    """On a server that has only this moment printed its address."""
    with serving(database) as url:
        page, milliseconds = open_page(browser, url)
        page.close()
    return milliseconds


def slider_moves(browser, database, area, everywhere):
    """A ban on the whole area is the worst case, since any county can change colour."""
    with serving(database) as url:
        page, _ = open_page(browser, f"{url}?area={area}")
        page.get_by_role("button", name="Add a ban").click()
        page.get_by_role("checkbox", name=everywhere).check()
        page.locator("#interval", has_text=re.compile(r"\d to \d")).wait_for()
        slider = page.get_by_role("slider", name="Compliance")
        times = [slider.evaluate(MOVE_SLIDER, 10 + move * 37 % 90) for move in range(MOVES)]
        page.close()
    return zip(*times, strict=True)


def report(name, times, target=None):
    median = statistics.median(times)
    verdict = "" if target is None else f"; target {target} ms: {'met' if median < target else 'MISSED'}"
    spread = f"from {min(times):.0f} to {max(times):.0f} in {len(times)} tries"
    print(f"  {name}: median {median:.0f} ms, {spread}{verdict}")
    return target is None or median < target


def explorer(folder):
    """The explorer's first draw and slider, on the national inventory"""
    if not chromium.EXECUTABLE:
        sys.exit("This benchmark needs `chromium` on the PATH.")
    with sync_playwright() as playwright:
        database = folder / "benchmark.db"
        timed([*INVENTORY, "run", "us-nei-2017"], folder)
        browser = chromium.launch(playwright)
        draws = [first_draw(browser, database) for _ in range(STARTS)]
        moves = [slider_moves(browser, database, area, label) for area, label, _ in REDRAWS]
        browser.close()
    met = [report("First draw", draws, FIRST_DRAW_MS)]
    for (_, label, target), (redraws, intervals) in zip(REDRAWS, moves, strict=True):
        met.append(report(f"{label}: slider to redrawn map and figures", redraws, target))
        report(f"{label}: slider to 95% interval", intervals)
    return all(met)

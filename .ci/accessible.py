"""axe-core's verdict on a page."""

from playwright.sync_api import Page

from stack import ROOT, expect

AXE = (ROOT / "node_modules" / "axe-core" / "axe.min.js").read_text()

# Fetching the page's styles again, as axe would, is no part of what it judges here.
JUDGE = """async () => (await axe.run({ preload: false, resultTypes: ["violations"] })).violations
    .filter(({ impact }) => impact === "serious" || impact === "critical")
    .map(({ id, nodes }) => `${id}: ${nodes[0].html} ${nodes[0].failureSummary}`)"""


def check(page: Page, name: str) -> None:
    if not page.evaluate("'axe' in window"):
        page.evaluate(f"{AXE}; null")
    for scheme in ("dark", "light"):
        page.emulate_media(color_scheme=scheme)
        found = page.evaluate(JUDGE)
        expect(not found, f"axe finds nothing serious in {name}, {scheme}: {found}")

"""Using the console and the customer's page as a person does."""

import re

from accessible import check
from playwright.sync_api import Locator, Page
from playwright.sync_api import expect as see

from stack import TARGET, expect

# The two buttons that lead through a dialog.
ENGLISH, SWEDISH = ("Continue", "Confirm"), ("Fortsätt", "Bekräfta")


def shoot(page: Page, name: str, is_ours: bool = True) -> None:
    see(page.locator(".loading")).to_have_count(0)
    page.evaluate("document.getElementById('toasts')?.replaceChildren()")
    page.screenshot(path=TARGET / "screenshots" / f"{name}.png", full_page=True, caret="initial")
    if is_ours:
        check(page, name)


def visit(page: Page, title: str) -> None:
    page.get_by_role("navigation").get_by_role("link", name=title, exact=True).click()
    see(page.get_by_role("heading", level=1)).to_contain_text(title)


def panel(page: Page, title: str) -> Locator:
    return page.get_by_role("region", name=title, exact=True)


def begin(within: Page | Locator, action: str, fields: dict[str, str] | None = None, buttons: tuple[str, str] = ENGLISH) -> Locator:
    """Takes an action as far as its confirmation, and returns that button."""
    within.get_by_role("button", name=action, exact=True).first.click()
    dialog = (within if isinstance(within, Page) else within.page).get_by_role("dialog")
    for label, value in (fields or {}).items():
        field = dialog.locator("label").filter(has=dialog.page.get_by_text(re.compile(f"^{label}"))).first.locator("input, select")
        if field.evaluate("(field) => field.tagName") == "SELECT":
            field.select_option(label=value)
        else:
            field.fill(value)
    if fields is not None:
        dialog.get_by_role("button", name=buttons[0]).click()
    return dialog.get_by_role("button", name=buttons[1])


def act(within: Page | Locator, action: str, fields: dict[str, str] | None = None, buttons: tuple[str, str] = ENGLISH) -> None:
    confirm = begin(within, action, fields, buttons)
    confirm.dblclick()
    see(confirm).to_have_count(0, timeout=60_000)


def shoot_narrow(page: Page, *places: str) -> None:
    page.set_viewport_size({"width": 375, "height": 740})
    for place in places:
        page.evaluate("(place) => { location.hash = '#/' + place }", place)
        page.wait_for_load_state("networkidle")
        shoot(page, f"narrow-{place.replace('/', '-')}")
        expect(page.evaluate("document.documentElement.scrollWidth") <= 375, f"{place} fits a narrow screen")
    page.set_viewport_size({"width": 1280, "height": 800})

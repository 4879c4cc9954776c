"""A cardholder on the simulated bank's page, in the browser."""

from typing import Any

from pages import act, panel, shoot, visit
from playwright.sync_api import Page
from playwright.sync_api import expect as see

from stack import Api, Stack, buy, expect, open_account

FRICTIONLESS, CHALLENGED = "4548814479727229", "4548810000000003"


def give_card(page: Page, number: str) -> None:
    for name, value in [("pan", number), ("expiry", "12/49"), ("cvv", "123")]:
        page.locator(f"[name={name}]").fill(value)
    page.get_by_role("button", name="Pay").click()


def pay(page: Page, url: str, number: str, code: str | None = None) -> None:
    page.goto(url)
    give_card(page, number)
    if code:
        page.locator("[name=code]").fill(code)
        page.get_by_role("button", name="Confirm").click()
    page.wait_for_url("**/health?back")


def state(holder: Api, session: Any) -> str:
    card = holder.call("GET", f"/creditcard/{session['idcreditcard']}")
    return f"{card['verification']} {card.get('failure', card['pan'])}"


def use_the_banks_page(page: Page, stack: Stack, staff: Api) -> None:
    holder, back = stack.api.with_token(stack.token("holder")), {"returnUrl": f"{stack.api.url}/health?back"}
    for number, code, expected in [
        (FRICTIONLESS, None, "validated 7229"),
        (CHALLENGED, "123456", "validated 0003"),
        (CHALLENGED, "654321", "failed declined"),
    ]:
        session = holder.call("POST", "/creditcard/sessions", back)
        pay(page, session["url"], number, code)
        expect(state(holder, session) == expected, f"the card is {expected}")

    abandoned = holder.call("POST", "/creditcard/sessions", back)
    page.goto(abandoned["url"])
    see(page.locator("[name=pan]")).to_be_visible()
    shoot(page, "bank-page", is_ours=False)
    page.goto(abandoned["url"])
    see(page.get_by_role("heading")).to_have_text("This link does not work any more")

    account = open_account(staff, "holder")
    buy(staff, account, "4000.00")
    stack.go_to("2027-09-16T09:00:00Z")
    expect(state(holder, abandoned) == "failed abandoned", "the abandoned page has lapsed")
    bill = holder.call("GET", account["bills"])["items"][0]
    pay(page, holder.call("POST", f"{account['@id']}/card-payments", {"amount": bill["billAmount"], **back})["url"], CHALLENGED, "123456")
    expect([bill["status"], holder.call("GET", bill["@id"])["status"]] == ["open", "closed"], "the bill is paid")
    kept = [charge["amount"] for charge in stack.api.call("GET", "/sandbox/bank/charges")["items"] if not charge["refunded"]]
    expect(kept == [bill["billAmount"]], f"the bank has kept the payment, and refunded the rest: {kept}")


def mend_a_terminal(page: Page, stack: Stack) -> None:
    """The new ledger is in euros, and the stack's terminal in kronor."""
    holder = stack.api.with_token(stack.token("2", ledger="700"))
    card = {"pan": "4548812049400004", "year": 49, "month": 12, "cvv": "123", "cardusername": "Holder"}
    holder_who_does_not_wait = Api(holder.url, {**holder.headers, "Prefer": "respond-async"})
    holder_who_does_not_wait.call("POST", "/creditcard", card)
    stack.go_to("2027-08-16T10:00:00Z")
    visit(page, "Overview")
    panel(page, "Waiting for a person").get_by_role("link", name="SIS0027").click()
    see(panel(page, "Card terminal")).to_contain_text("another currency")
    shoot(page, "terminal-fault")
    act(panel(page, "Card terminal"), "Edit", {"Terminal": "978"})
    see(panel(page, "Card terminal")).to_contain_text("978, the ledger's own")
    expect(holder.call("POST", "/creditcard", card)["verification"] == "charged", "the ledger's own terminal takes euros")
    act(panel(page, "Card numbers"), "Edit")
    see(panel(page, "Card numbers")).to_contain_text("On the bank's page only")

"""The console's main flows, the customer's page and the bank's, in headless Chromium. Screenshots go to target/screenshots."""

import base64
import contextlib
import hashlib
import json
import os
import shutil
import threading
from collections.abc import Callable, Iterator
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl, urlencode, urlsplit

from back_office import run_the_back_office
from card_page import mend_a_terminal, use_the_banks_page
from customer import be_a_customer
from new_ledger import run_a_new_ledger
from pages import act, begin, panel, shoot, shoot_narrow, visit
from playwright.sync_api import Locator, Page, Route, sync_playwright
from playwright.sync_api import expect as see
from standardwebhooks.webhooks import Webhook

from stack import AUTHORIZATIONS, LEDGER, TARGET, Api, Stack, buy, expect, local_stack, open_account, wait_for

HOSTILE = "<script>alert(1)</script>"
ACCOUNT = f"{LEDGER}/accounts/1000002"


@contextlib.contextmanager
def receiver() -> Iterator[tuple[str, list[tuple[bytes, dict[str, str]]]]]:
    received: list[tuple[bytes, dict[str, str]]] = []

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self) -> None:
            received.append((self.rfile.read(int(self.headers["Content-Length"])), dict(self.headers)))
            self.send_response_only(204)
            self.end_headers()

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/hook", received
        server.shutdown()


def ordinary_account(stack: Stack, staff: Api) -> None:
    """Four months of use. It is the README's picture."""
    address = {"streetAddress": "Exempelgatan 1", "zipCode": "111 22", "city": "Stockholm", "countryCode": "SE"}
    account = open_account(staff, "1042", {"name": "Sample Customer", "address": address, "nationalConsumerIdentifier": "19121212-1212"})
    staff.call("POST", account["cards"], {"PanTrunc": "454881******0004", "cardHolder": {"name": "Sample Customer"}})
    staff.call(
        "PATCH",
        account["recurringPaymentConsent"],
        {"recurringPaymentScope": "onDemand", "bankAccount": {"clearingNo": "5001", "accountNo": "1000020"}},
    )
    story = [("09-03", "2490.00", "Furniture"), ("09-24", "1150.00", "Kitchen"), ("10-02", "600.00", ""), ("10-20", "1899.00", "Lighting")]
    story += [("11-02", "1500.00", ""), ("11-27", "749.50", "Textiles"), ("12-02", "1500.00", ""), ("12-18", "1295.00", "Furniture")]
    for day, amount, shop in story:
        stack.go_to(f"2026-{day}T09:00:00Z")
        if shop:
            buy(staff, account, amount, shop)
        else:
            staff.call("POST", f"{account['@id']}/payments", {"amount": amount, "paymentDate": f"2026-{day}", "reference": day})
    stack.go_to("2027-01-01T09:00:00Z")


def open_and_find(page: Page) -> None:
    visit(page, "Accounts")
    act(
        page,
        "Open an account",
        {"Customer number": "c 7/å", "Name": HOSTILE, "Swedish identity": "19121212-1212", "Credit limit": "10 000,00"},
    )
    see(page.get_by_role("heading", level=1)).to_contain_text(HOSTILE)
    see(panel(page, "Transactions")).to_contain_text("Nothing has been booked yet.")
    visit(page, "Accounts")
    begin(page, "Open an account", {"Customer number": "1042", "Name": "Another", "Credit limit": "1"})
    see(page.get_by_role("alert")).to_contain_text("1042 (Sample Customer) exists")
    page.get_by_label("Credit limit").fill("1.200")
    see(page.locator("dialog input:invalid")).to_have_count(1)
    page.keyboard.press("Escape")
    see(panel(page, "Newest accounts").locator("tbody tr")).to_have_count(2)
    for number, found in [
        ("1000002", "1000002"),
        ("7", "No account"),
        ("121212+1212", "1000002"),
        (HOSTILE, HOSTILE),
        ("c 7/å", "1000002"),
    ]:
        page.get_by_role("searchbox").fill(number)
        page.keyboard.press("Enter")
        see(panel(page, "Matches")).to_contain_text(found)
    page.keyboard.press("Tab")
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    see(page.get_by_role("heading", level=1)).to_contain_text("Account 1000002")


def fall_behind(page: Page, stack: Stack, staff: Api) -> None:
    buy(staff, staff.call("GET", ACCOUNT), "4000.00", HOSTILE)
    staff.call("POST", f"{ACCOUNT}/cards", {"PanTrunc": "1234", "cardHolder": {"name": HOSTILE}})
    owner = stack.api.with_token(stack.token("c 7/å"))
    owner.call("POST", "/creditcard", {"pan": "4548812049400004", "year": 49, "month": 12, "cvv": "123", "cardusername": "Holder"})
    visit(page, "Sandbox")
    for step, day in [("30 days on", "01-31"), ("A week on", "02-07"), ("A week on", "02-14")]:
        act(page, step)
        see(panel(page, "Clock")).to_contain_text(f"2027-{day}")
    see(panel(page, "What has happened")).to_contain_text("reminder.issued")
    see(panel(page, "The simulated bank's statement")).to_contain_text("Refunded")
    shoot(page, "sandbox")
    visit(page, "Overdue")
    panel(page, "Oldest first").get_by_role("link", name="1000002").click()
    see(page.locator(".figure.bad")).to_contain_text("260.00")
    shoot(page, "overdue-account")


def serve_the_customer(page: Page, stack: Stack, staff: Api) -> None:
    with page.expect_download() as pdf:
        panel(page, "Bills").get_by_role("button", name="PDF").first.click()
    expect(Path(pdf.value.path()).read_bytes().startswith(b"%PDF"), "the bill is a PDF")

    # The first answer is lost on its way back, and the waiver is confirmed again.
    def lose_the_answer(route: Route) -> None:
        route.fetch()
        route.abort()

    page.route("**/waivers", lose_the_answer, times=1)
    confirm = begin(page, "Waive", {"Amount": "25", "Reason": "Goodwill"})
    confirm.click()
    see(page.get_by_role("dialog")).to_contain_text("cannot be reached")
    confirm.click()
    see(panel(page, "Transactions")).to_contain_text("Fee waived: Goodwill by local-operator")
    act(page, "Register a payment", {"Amount": "100,50", "Bank reference": "A1"})
    see(page.locator(".figure").first).to_contain_text("−3\u202f934.50")
    # Nine days on 3,800 at 10 % and on 200 at 15 % are 10.11.
    see(page.locator(".figure", has_text="Payoff amount")).to_contain_text("3\u202f944.61")

    begin(page, "Change the limit", {"New limit": "20000", "Reason": "long " * 50}).click()
    see(page.get_by_role("dialog").get_by_role("alert")).to_contain_text("at most 200 characters")
    shoot(page, "refused")
    page.keyboard.press("Escape")
    act(page, "Change the limit", {"New limit": "5000", "Reason": "Review"})
    act(panel(page, "Cards"), "Block")
    see(panel(page, "Cards")).to_contain_text("Blocked")
    stack.api.with_token(stack.token("c 7/å")).call("POST", f"{ACCOUNT}/apply-for-raised-credit-limit", {"creditLimit": 6000})
    visit(page, "Applications")
    act(page, "Approve", {})
    see(page.get_by_role("main")).to_contain_text("No application is waiting.")
    page.go_back()
    act(page, "Close the account")
    see(page.get_by_role("heading", level=1)).to_contain_text("Pending close")
    done = [one["description"].split()[0] for one in staff.call("GET", f"{ACCOUNT}/activity")["items"] if one["by"] == "local-operator"]
    expect(done == ["Asked", "Approved", "Blocked", "Changed", "Opened"], f"each action is recorded once: {done}")
    put_right(page, staff)


def put_right(page: Page, staff: Api) -> None:
    act(page, "Reopen the account", {"Reason": "Changed their mind"})
    held = {"sellerAuthorizationTransactionId": "held", "sellerNumber": "1", "accountNo": "1000002", "pointOfSale": "Far Away"}
    staff.call("POST", AUTHORIZATIONS, {**held, "authorizationAmount": 900, "currency": "SEK"})
    act(page, "Block the account", {"Reason": "Card stolen"})
    see(page.get_by_role("heading", level=1)).to_contain_text("Blocked")
    see(panel(page, "Reservations")).to_contain_text("Far Away")
    shoot(page, "blocked")
    act(panel(page, "Reservations"), "Release", {"Reason": "Not the customer's"})
    see(panel(page, "Reservations")).to_contain_text("Nothing is reserved.")

    confirm = begin(page, "Adjust the balance", {"Amount": "34,5", "Reason": "Goodwill"})
    see(page.get_by_role("dialog")).to_contain_text("from −3\u202f934.50 to −3\u202f900.00")
    confirm.click()
    see(page.locator(".figure").first).to_contain_text("−3\u202f900.00")
    act(panel(page, "Blocks"), "Lift", {"Reason": "New card"})
    see(panel(page, "Timeline")).to_contain_text("Lifted the block (fraud): New card")


def drop(page: Page, text: str) -> Locator:
    script = "(text) => { const data = new DataTransfer(); data.items.add(new File([text], 'bank.csv')); return data; }"
    page.locator(".drop").dispatch_event("drop", {"dataTransfer": page.evaluate_handle(script, text)})
    return page.get_by_role("dialog")


def settle_doubts(page: Page, staff: Api) -> None:
    """A sheet in another language brings two payments that have been keyed in."""
    for amount in ["7.00", "8.00"]:
        staff.call("POST", f"{ACCOUNT}/payments", {"amount": amount, "paymentDate": "2027-02-13", "reference": f"keyed {amount}"})
    page.evaluate("location.hash = '#/accounts/1000002'")
    begin(page, "Register a payment", {"Amount": "7", "Bank reference": "again"})
    see(page.get_by_role("dialog")).to_contain_text("a payment of that amount already, from 2027-02-13")
    page.keyboard.press("Escape")
    visit(page, "Bank")
    reference = staff.call("GET", ACCOUNT)["bankPayment"]["paymentReference"]
    sheet = f"Buchungstag;Betrag;Zweck\n14.02.2027;7,00;{reference}\n14.02.2027;8,00;{reference}\n"
    dialog = drop(page, sheet)
    see(dialog.get_by_role("alert")).to_contain_text("The header has no column for")
    for column, name in [("Booking date", "Buchungstag"), ("Amount", "Betrag"), ("Reference", "Zweck")]:
        dialog.get_by_label(f"{column} column").select_option(label=name)
    shoot(page, "bank-columns")
    dialog.get_by_role("button", name="Read again").click()
    see(dialog).to_contain_text("2 unmatched (2 in doubt)")
    shoot(page, "bank-preview")
    dialog.get_by_role("button", name="Confirm").click()
    waiting = panel(page, "Unmatched payments")
    see(waiting).to_contain_text("May be a keyed-in payment of 8.00 on 2027-02-13", timeout=60_000)
    shoot(page, "bank-doubts")
    act(waiting.get_by_role("row").filter(has_text="7.00"), "It is the same")
    see(waiting).not_to_contain_text("7.00")
    act(waiting, "Book it")
    see(waiting).to_contain_text("Every payment has found its account.")
    expect(staff.call("GET", ACCOUNT)["totalBalance"] == "-3827.00", "one counts once, and the other twice")
    see(drop(page, sheet)).to_contain_text("It would make 2 duplicates")
    dialog.get_by_role("button", name="Cancel").click()
    panel(page, "Imported files").get_by_role("button", name="Rows").first.click()
    see(dialog).to_contain_text("It may be a payment that has been keyed in")
    dialog.get_by_role("button", name="Close").click()


def work_the_bank(page: Page, staff: Api) -> None:
    visit(page, "Bank")
    rows = "".join(f"2027-02-14,1.{cents:02},100000199,\n" for cents in range(40)) + f"2027-02-14,50.00,1,{HOSTILE}\n"
    see(drop(page, f"date,amount,reference,message\n{rows}")).to_contain_text(HOSTILE)
    page.get_by_role("button", name="Confirm").click()
    see(panel(page, "Imported files")).to_contain_text("40 booked, 1 unmatched", timeout=60_000)
    see(panel(page, "Unmatched payments")).to_contain_text(HOSTILE)
    with page.expect_download() as file:
        panel(page, "Files for Bankgirot").get_by_role("button", name="Download").first.click()
    expect(b"AUTOGIRO" in Path(file.value.path()).read_bytes(), "the file is Autogiro's")
    see(panel(page, "Files for Bankgirot")).not_to_contain_text("New")
    shoot(page, "bank")
    act(page, "Assign", {"Account number": "1000002"})
    see(panel(page, "Unmatched payments")).to_contain_text("Every payment has found its account.")
    expect(staff.call("GET", ACCOUNT)["totalBalance"] == "-3850.00", "the assigned payment is booked once")
    settle_doubts(page, staff)
    visit(page, "Trial balance")
    see(page.get_by_role("main")).to_contain_text("Balanced")
    shoot(page, "trial-balance")


def recover_and_narrow(page: Page) -> None:
    page.route("**/failed-work?*", lambda route: route.abort(), times=1)
    visit(page, "Failed work")
    page.get_by_role("button", name="Try again", exact=True).click()
    see(page.get_by_role("main")).to_contain_text("No work is failing.")
    shoot_narrow(page, "accounts", "bank", "webhooks", "books", "accounts/1000002")


def sign_in_with_pkce(page: Page, stack: Stack) -> None:
    """As deployed. The issuer is played inside the browser's own network layer."""
    home, asked = stack.api.url, dict[str, str]()
    issuer = {"authorizationEndpoint": f"{home}/issuer/authorize", "tokenEndpoint": f"{home}/issuer/token"}
    page.route("**/console/config", lambda route: route.fulfill(json={"clientId": "console", "scope": "openid", "issuer": issuer}))

    def authorize(route: Route) -> None:
        asked.update(parse_qsl(urlsplit(route.request.url).query))
        back = f"{asked['redirect_uri']}?{urlencode({'code': 'granted', 'state': asked['state']})}"
        route.fulfill(content_type="text/html", body=f'<a href="{back}">Allow</a>')

    def token(route: Route) -> None:
        grant = dict(parse_qsl(route.request.post_data))
        proof = base64.urlsafe_b64encode(hashlib.sha256(grant["code_verifier"].encode()).digest()).rstrip(b"=").decode()
        is_proven = (grant["code"], proof, "S256") == ("granted", asked["code_challenge"], asked["code_challenge_method"])
        route.fulfill(status=200 if is_proven else 400, json={"access_token": stack.token("deployed-operator", "operator")})

    page.route("**/issuer/authorize?*", authorize)
    page.route("**/issuer/token", token)
    page.get_by_role("button", name="Sign out").click()
    page.goto(f"{home}/console?code=planted&state=guessed")
    see(page.get_by_role("alert")).to_contain_text("was not started here")
    page.get_by_role("button", name="Sign in").click()
    page.get_by_role("link", name="Allow").click()
    see(page.get_by_role("complementary")).to_contain_text("deployed-operator")
    see(page.get_by_role("link", name="Sandbox")).to_have_count(0)


def tour(page: Page, stack: Stack) -> None:
    staff = stack.api.with_token(stack.token("store", "operator seller"))
    ordinary_account(stack, staff)
    page.goto(f"{stack.api.url}/console#/accounts/1000001")
    see(page.get_by_role("button", name="Sign in")).to_be_focused()
    page.keyboard.press("Enter")
    see(panel(page, "Owed over time").get_by_role("img")).to_be_visible()
    shoot(page, "account")
    with receiver() as (address, received):
        visit(page, "Webhooks")
        act(page, "Add a webhook", {"Address": address})
        verifier = Webhook(page.get_by_role("dialog").locator("pre").inner_text())
        page.get_by_role("button", name="Done").click()
        open_and_find(page)
        fall_behind(page, stack, staff)
        serve_the_customer(page, stack, staff)
        visit(page, "Webhooks")
        act(page, "Send again")
        wait_for("the event again", lambda: len(received) > len({headers["webhook-id"] for _, headers in received}))
        shoot(page, "webhooks")
        work_the_bank(page, staff)
        kinds = {verifier.verify(body, headers)["type"] for body, headers in list(received)}
        expect(kinds >= {"bill.issued", "reminder.issued", "payment.booked"}, f"the specification's library verifies {kinds}")
    recover_and_narrow(page)
    run_a_new_ledger(page, stack)
    mend_a_terminal(page, stack)
    sign_in_with_pkce(page, stack)
    page.get_by_role("link", name="API reference").click()
    page.get_by_role("searchbox").fill("waiv")
    page.get_by_text("Waive a fee or interest").click()
    see(page.locator(".operation")).to_contain_text('"fee" | "interest"')
    shoot(page, "reference")
    use_the_banks_page(page, stack, staff)


def browse(start: str, flows: Callable[[Page, Stack], None]) -> None:
    faults: list[str] = []
    # Chromium gets no name resolved, so it can reach nothing but loopback. As root it cannot use its sandbox.
    arguments = ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--no-proxy-server"]
    with local_stack(start) as stack, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=arguments, chromium_sandbox=os.geteuid() != 0)
        page = browser.new_page(viewport={"width": 1280, "height": 800})
        see.set_options(timeout=20_000)

        def note(fault: Any) -> None:
            faults.append(str(fault))

        bank = stack.environment()["POS_URL"].split("/rest/")[0]
        page.on("dialog", note)
        page.on("pageerror", note)
        page.on("console", lambda message: None if "Failed to load resource" in message.text else note(message))
        page.on("request", lambda request: None if stack.api.url in request.url or request.url.startswith(bank) else note(request))
        try:
            flows(page, stack)
        finally:
            page.screenshot(path=TARGET / "screenshots" / "last.png", caret="initial")
            expect(not faults, f"no alert, error, breach of the policy or call to another site: {json.dumps(faults, indent=2)}")


def main() -> None:
    (TARGET / "screenshots").mkdir(exist_ok=True)
    browse("2027-01-01T08:00:00Z", be_a_customer)
    browse("2027-01-01T08:00:00Z", run_the_back_office)
    browse("2026-09-01T08:00:00Z", tour)
    print("The console's and the customer's flows work.")


if __name__ == "__main__":
    main()

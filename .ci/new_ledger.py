"""A new ledger in euros, run from the console alone: from empty to a first bill, and through what goes wrong."""

import subprocess
from pathlib import Path

from pages import act, begin, panel, shoot, shoot_narrow, visit
from playwright.sync_api import Page
from playwright.sync_api import expect as see

from stack import CARDLEDGER, TARGET, Api, Stack, expect

AMOUNTS = {"Minimum amount": "10", "Bill fee": "0", "Reminder fee": "5", "Collection fee": "15", "Donations round": "1"}


def set_up(page: Page) -> None:
    see(page.get_by_role("heading", level=1)).to_have_text("Welcome")
    act(page, "Set up the ledger", {"Lender's name": "Sample Credit", "Currency": "eur", "Time zone": "Europe/Helsinki"})
    panel(page, "Waiting for a person").get_by_role("link", name="Add a seller").click()
    act(page, "Add a seller", {"Seller number": "1", "Name": "Sample Store"})
    act(panel(page, "Where customers pay"), "Edit", {"Number": "123456-785", "IBAN": "FI21 1234 5600 0007 85"})
    see(panel(page, "Where customers pay")).to_contain_text("FI2112345600000785")
    see(panel(page, "Sellers")).to_contain_text("Sample Store")
    shoot(page, "settings")

    visit(page, "Profiles")
    begin(page, "Add a profile", {"Name": "store"})
    see(page.locator("dialog input:invalid")).to_have_count(len(AMOUNTS))
    shoot(page, "new-profile")
    page.keyboard.press("Escape")
    act(page, "Add a profile", {"Name": "store", "Interest, %": "19,9", **AMOUNTS})
    for customer, name in [("1", "Åsa Öberg"), ("2", "Sample Customer")]:
        visit(page, "Accounts")
        act(page, "Open an account", {"Customer number": customer, "Name": name, "Credit limit": "2000"})
        see(page.get_by_role("heading", level=1)).to_contain_text(name)


def sell(till: Api, account: str, amount: int, shop: str) -> None:
    request = {"sellerAuthorizationTransactionId": shop, "sellerNumber": "1", "accountNo": account, "pointOfSale": shop}
    path = "/ledger/credit-account-acquiring/v1/700/authorizations"
    authorization = till.call("POST", path, {**request, "authorizationAmount": amount, "currency": "EUR"})
    till.call("POST", f"{authorization['@id']}/captures", {"amount": amount, "invoiceNumber": shop[:3].upper()})


def find(page: Page, typed: str, name: str) -> None:
    visit(page, "Accounts")
    page.get_by_role("searchbox").fill(typed)
    page.keyboard.press("Enter")
    panel(page, "Matches").get_by_role("row").filter(has_text=name).get_by_role("link").click()
    see(page.get_by_role("heading", level=1)).to_contain_text(name)


def confirm(page: Page, effect: str) -> None:
    see(page.get_by_role("dialog")).to_contain_text(effect)
    page.get_by_role("button", name="Confirm").click()
    see(page.get_by_role("dialog")).to_have_count(0)


def dispute_and_move(page: Page) -> None:
    find(page, "ober", "Åsa Öberg")
    see(panel(page, "Bills")).to_contain_text("60.00")
    begin(panel(page, "Transactions").get_by_role("row").filter(has_text="Lamp"), "Dispute", {"What the customer": "Never came"})
    see(page.get_by_role("dialog")).to_contain_text("Balance")
    shoot(page, "effect")
    confirm(page, "Balance: from −1\u202f200.00 to −1\u202f000.00")
    visit(page, "Overview")
    panel(page, "Waiting for a person").get_by_role("link", name="Disputes").click()
    see(page.get_by_role("main")).to_contain_text("Åsa Öberg")
    begin(page, "Decide", {"Reason": "No proof of delivery"})
    confirm(page, "Available: from 800.00 to 1\u202f000.00")

    find(page, "sample c", "Sample Customer")
    act(page, "Register a payment", {"Amount": "60", "Bank reference": "A1"})
    begin(panel(page, "Transactions"), "Move", {"To account": "1000001", "Reason": "Wrong reference"})
    confirm(page, "belongs to Åsa Öberg")
    act(page, "Edit the customer", {"Name": "Sample Newname", "City": "Espoo"})
    see(panel(page, "Details")).to_contain_text("Espoo")
    find(page, "newn", "Sample Newname")


def change_terms(page: Page) -> None:
    begin(page, "Change the terms", {"From": "2027-03-17", "Reason": "Costs", "Bill fee": "2"}).click()
    see(page.get_by_role("dialog").get_by_role("alert")).to_contain_text("2027-04-15 at the earliest")
    shoot(page, "change-terms")
    page.keyboard.press("Escape")
    visit(page, "Profiles")
    act(page, "Change all its accounts", {"Reason": "Funding costs have risen", "Interest, %": "21", "Bill fee": "2"})
    see(panel(page, "Changes to many accounts")).to_contain_text("2 changed, 2 with a notice")
    visit(page, "Settings")
    act(panel(page, "Ceilings"), "Edit", {"Interest, %": "18"})
    see(panel(page, "Ceilings")).to_contain_text("18.00")
    visit(page, "Profiles")
    see(panel(page, "Above the ceilings")).to_contain_text("Åsa Öberg")
    shoot(page, "profiles")
    act(page, "Bring them down", {"Reason": "The legal cap"})
    see(panel(page, "Above the ceilings")).to_contain_text("No account is above a ceiling.")


def pause_and_write_off(page: Page, stack: Stack) -> None:
    find(page, "ASA", "Åsa Öberg")
    with page.expect_download() as notice:
        panel(page, "Terms").get_by_role("button", name="Notice").click()
    (TARGET / "screenshots" / "notice.pdf").write_bytes(Path(notice.value.path()).read_bytes())
    act(page, "Pause payments", {"Through": "2027-05-31", "Interest": "Is paused too", "Reason": "Lost their job"})
    see(panel(page, "Pause")).to_contain_text("through 2027-05-31")
    shoot(page, "paused")
    shoot_narrow(page, "accounts/1000001", "profiles", "settings")

    stack.go_to("2027-07-20T09:00:00Z")
    visit(page, "Overview")
    # 940.00, two bill fees, a reminder, and 6.49 + 13.87 of interest since the pause.
    see(panel(page, "Debt by days overdue").get_by_role("row").filter(has_text="1–30 days")).to_contain_text("969.36")
    shoot(page, "overview")
    shoot_narrow(page, "overview")
    find(page, "1000001", "Åsa Öberg")
    begin(page, "Write off", {"Reason": "Debt relief"})
    confirm(page, "Status: closed")
    see(page.get_by_role("heading", level=1)).to_contain_text("Written off")
    timeline = panel(page, "Timeline")
    timeline.get_by_role("button", name="Show more").click()
    for why in ["Debt relief by clerk", "Lost their job", "No proof of delivery", "Wrong reference", "Bill for 60.00"]:
        see(timeline).to_contain_text(why)
    shoot(page, "written-off")


def pay_in_parts(page: Page, stack: Stack, till: Api) -> None:
    visit(page, "Campaigns")
    begin(page, "Add a campaign")
    for label, value in {"Code": "year", "Interest, %": "17,9", "Monthly fee": "3", "Amount for": "1000"}.items():
        page.get_by_role("dialog").get_by_label(label).fill(value)
    see(page.get_by_role("dialog").get_by_role("status")).to_contain_text("94.63 a month for 12 months")
    shoot(page, "campaign")
    page.get_by_role("button", name="Continue").click()
    confirm(page, "Annual percentage rate 27.")
    visit(page, "Accounts")
    act(page, "Open an account", {"Customer number": "3", "Name": "Sample Cyclist", "Credit limit": "2000"})
    sell(till, "1000003", 1000, "Bicycle")
    sell(till, "1000003", 80, "Helmet")
    find(page, "cyc", "Sample Cyclist")
    panel(page, "Transactions").get_by_role("row").filter(has_text="Bicycle").get_by_role("button", name="Split").click()
    page.get_by_role("button", name="Continue").click()
    confirm(page, "94.63 a month")
    stack.go_to("2027-08-16T09:00:00Z")
    page.reload()
    see(panel(page, "Plans")).to_contain_text("94.63 on 2027-09-15")
    shoot(page, "plans")
    shoot_narrow(page, "campaigns", "accounts/1000003")
    with page.expect_download() as bill:
        panel(page, "Bills").get_by_role("row").filter(has_text="2027-08-15").get_by_role("button").click()
    (TARGET / "screenshots" / "plans.pdf").write_bytes(Path(bill.value.path()).read_bytes())
    panel(page, "Plans").get_by_role("button", name="Parts").click()
    see(page.get_by_role("dialog").get_by_role("row")).to_have_count(13)
    shoot(page, "parts")
    page.keyboard.press("Escape")
    act(panel(page, "Plans"), "End")
    see(panel(page, "Plans")).to_contain_text("Ended")


def run_a_new_ledger(page: Page, stack: Stack) -> None:
    stack.go_to("2027-03-01T09:00:00Z")
    page.evaluate("(token) => sessionStorage.setItem('token', token)", stack.token("clerk", "operator", "700"))
    page.goto(f"{stack.api.url}/console")
    set_up(page)
    till = stack.api.with_token(stack.token("till", "seller", "700"))
    for account, amount, shop in [("1000001", 1000, "Sofa"), ("1000001", 200, "Lamp"), ("1000002", 400, "Table")]:
        sell(till, account, amount, shop)
    stack.go_to("2027-03-16T09:00:00Z")
    dispute_and_move(page)
    change_terms(page)
    pause_and_write_off(page, stack)
    pay_in_parts(page, stack, till)
    verified = subprocess.run([CARDLEDGER, "verify", "--data", stack.data], capture_output=True, text=True, check=False)
    expect(verified.returncode == 0, f"verify is content: {verified.stdout}{verified.stderr}")

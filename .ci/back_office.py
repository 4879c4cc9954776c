"""Moving a portfolio in, paying a seller, the accountant's file, and a customer's export and erasure, in the console."""

import json
from pathlib import Path

from pages import act, begin, panel, shoot, shoot_narrow, visit
from playwright.sync_api import Locator, Page
from playwright.sync_api import expect as see

from stack import LEDGER, Api, Stack, buy, expect

HEADER = "Kundnummer;Profil;Kreditgräns;Namn;Kapital;Telefon\n"
NUMBER = "7/å"


def fetched(page: Page, button: Locator) -> bytes:
    with page.expect_download() as download:
        button.click()
    return Path(download.value.path()).read_bytes()


def drop(page: Page, rows: str) -> Locator:
    page.locator("input[type=file]").set_input_files(
        {"name": "old.csv", "mimeType": "text/csv", "buffer": (HEADER + rows).encode("latin-1")}
    )
    return page.get_by_role("dialog")


def move_in(page: Page) -> None:
    visit(page, "Import accounts")
    dialog = drop(page, "1;standard;5000;Åsa;x;\n2;gold;5000;Örjan;1;\n")
    see(dialog.get_by_role("alert")).to_contain_text("2 rows are bad")
    see(dialog.get_by_role("row").last).to_contain_text("No such profile")
    shoot(page, "import-refused")
    dialog.get_by_role("button", name="Cancel").click()
    dialog = drop(page, f"1;standard;5.000;Åsa;1.200;08-123\n{NUMBER};standard;5.000;Örjan;;\n")
    dialog.get_by_role("button", name="Decimals follow a comma").click()
    see(dialog.get_by_role("row").last).to_contain_text("1 200.00")
    see(dialog).to_contain_text("Columns that are not read: Telefon")
    shoot(page, "import-preview")
    dialog.get_by_role("button", name="Confirm").click()
    see(panel(page, "Files")).to_contain_text("2 opened, 0 skipped")
    shoot(page, "import")


def pay_a_seller(page: Page, staff: Api) -> None:
    buy(staff, {"accountNo": "1000001"}, "250.50", "=Butik")
    visit(page, "Settlements")
    see(panel(page, "Sellers")).to_contain_text("250.50")
    shoot(page, "settlements")
    confirm = begin(page, "Settle", {"Reference": "Week 1"})
    see(page.get_by_role("dialog")).to_contain_text("Record a payment of 250.50 for Sandbox Store?")
    confirm.dblclick()
    sheet = fetched(page, panel(page, "Settlements").get_by_role("button", name="CSV")).decode("utf-8-sig")
    expect(len(sheet.splitlines()) == 2 and ",'=Butik," in sheet and ",250.50,," in sheet, f"the settlement lists its purchase: {sheet}")
    shoot(page, "seller")


def hand_over_the_books(page: Page, stack: Stack) -> None:
    stack.go_to("2027-02-01T08:00:00Z")
    visit(page, "Accountant")
    act(page, "Edit", {"Principal": "1680"})
    see(panel(page, "Chart of accounts")).to_contain_text("Principal1680")
    file = fetched(page, page.get_by_role("button", name="Download")).decode("cp437")
    expect("#TRANS 1680 {} 1450.50 20270101" in file and "Leverantörsskulder" in file, f"January is in the file: {file}")
    shoot(page, "accountant")


def answer_a_customer(page: Page, staff: Api) -> None:
    page.evaluate("location.hash = '#/accounts/1000002'")
    page.get_by_role("link", name="Export or erase").click()
    see(page.get_by_label("Customer number")).to_have_value(NUMBER)
    records = json.loads(fetched(page, page.get_by_role("button", name="Export")))["records"]
    expect(records["customer"][0]["name"] == "Örjan", "the export is the customer's")
    page.get_by_role("button", name="Erase").click()
    see(page.get_by_role("dialog")).to_contain_text("Account 1000002 is not closed")
    page.keyboard.press("Escape")
    staff.call("POST", f"{LEDGER}/accounts/1000002/request-close-account")
    act(page, "Erase")
    see(panel(page, "Erasures")).to_contain_text("2035-01-01")
    act(page, "Edit", {"Whole years": "8"})
    see(panel(page, "Erasures")).to_contain_text("2036-01-01")
    shoot(page, "personal-data")


def run_the_back_office(page: Page, stack: Stack) -> None:
    staff = stack.api.with_token(stack.token("store", "operator seller"))
    staff.call("PUT", f"{LEDGER}/profiles/standard", {})
    page.goto(f"{stack.api.url}/console")
    page.get_by_role("button", name="Sign in").click()
    move_in(page)
    pay_a_seller(page, staff)
    hand_over_the_books(page, stack)
    answer_a_customer(page, staff)
    shoot_narrow(page, "import", "settlements", "settlements/seller-1", "accountant", "personal-data")

    page.evaluate("(token) => sessionStorage.setItem('customer-token', token)", stack.token("1"))
    page.goto(f"{stack.api.url}/my#/1000001/account")
    records = json.loads(fetched(page, page.get_by_role("button", name="Download a copy")))["records"]
    expect(records["authorizations"][0]["pointOfSale"] == "=Butik", "a customer fetches their own data")

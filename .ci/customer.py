"""The customer's own page on a narrow screen, from the mail to a paid bill and on; and the staff's paper list."""

from functools import partial
from pathlib import Path
from typing import Any

from card_page import FRICTIONLESS, give_card
from pages import SWEDISH, act, begin, panel, shoot, visit
from playwright.sync_api import Page
from playwright.sync_api import expect as see

from stack import LEDGER, Api, Stack, buy, expect, open_account

HOSTILE = "<b>Böcker</b> {amount}"

begin_in_swedish, act_in_swedish = partial(begin, buttons=SWEDISH), partial(act, buttons=SWEDISH)


def look(page: Page, name: str) -> None:
    shoot(page, f"my-{name}")
    expect(page.evaluate("document.documentElement.scrollWidth") <= 375, f"{name} fits a narrow screen")
    expect("undefined" not in page.locator("body").inner_text(), f"{name} has all its words")


def furnish(page: Page, stack: Stack, staff: Api) -> Any:
    page.goto(f"{stack.api.url}/console#/settings")
    page.get_by_role("button", name="Sign in").click()
    act(panel(page, "Mail"), "Edit", {"From": "faktura@example.com"})
    see(panel(page, "Mail")).to_contain_text("faktura@example.com")
    act(panel(page, "Lender"), "Edit", {"Lender's name": "Exempelbutiken", "Language": "Swedish"})
    see(panel(page, "Lender")).to_contain_text("Swedish")
    staff.call("PUT", f"{LEDGER}/campaigns/year", {"months": 12, "rate": "19.9", "monthlyFee": 29, "minAmount": 1000})
    address = {"streetAddress": "Exempelgatan 1", "zipCode": "111 22", "city": "Stockholm"}
    account = open_account(staff, "1042", {"name": "Provkund", "nationalConsumerIdentifier": "19121212-1212"})
    staff.call("POST", account["cards"], {"PanTrunc": "454881******0004", "cardHolder": {"name": "Provkund"}})
    page.evaluate("location.hash = '#/accounts/1000001'")
    act(page, "Edit the customer", {"Mail address": "kund@example.com"})
    for amount, shop in [("4990.00", "Möbler"), ("642.35", "Livsmedel")]:
        buy(staff, account, amount, shop)
    buy(staff, open_account(staff, "paper", {"name": "Brevkund", "address": address}), "100.00")
    buy(staff, open_account(staff, "nowhere"), "100.00")
    stack.go_to("2027-01-16T08:00:00Z")
    return account


def post_the_paper(page: Page) -> None:
    visit(page, "Overview")
    panel(page, "Waiting for a person").get_by_role("link", name="Documents to post").click()
    see(panel(page, "Oldest first").locator("tbody tr")).to_have_count(2)
    shoot(page, "to-post")
    page.get_by_role("button", name="Print a batch").click()
    page.get_by_role("button", name="Continue").click()
    with page.expect_download() as pdf:
        page.get_by_role("button", name="Confirm").click()
    expect(Path(pdf.value.path()).read_bytes().startswith(b"%PDF"), "the batch is a PDF")
    page.get_by_role("dialog", name="Mark as sent").get_by_role("button", name="Confirm").click()
    see(panel(page, "Oldest first").locator("tbody tr")).to_have_count(1)
    see(panel(page, "Oldest first")).to_contain_text("No postal address")


def from_the_mail_to_a_paid_bill(page: Page, stack: Stack, staff: Api, account: Any) -> None:
    visit(page, "Sandbox")
    panel(page, "The latest mail").get_by_role("button", name="Read").click()
    see(page.get_by_role("dialog", name="Faktura från Exempelbutiken")).to_contain_text("Lägst att betala: 281,62")
    shoot(page, "sandbox-mail")
    page.set_viewport_size({"width": 375, "height": 740})
    [mail] = stack.api.call("GET", "/sandbox/mail")["items"]
    page.goto("about:blank")
    page.set_content(mail["html"])
    look(page, "mail")
    page.get_by_role("link", name="Gå till ditt konto").click()
    see(page.get_by_role("heading", level=1)).to_have_text("Ditt konto")
    see(page.get_by_role("banner")).to_contain_text("Exempelbutiken")
    look(page, "sign-in")
    page.get_by_role("button", name="Logga in").click()
    page.get_by_label("Kundnummer").fill("1042")
    page.get_by_role("button", name="Fortsätt").click()
    see(panel(page, "Att betala")).to_contain_text("281,62 krLägsta belopp, senast den 4 februari 2027.")
    look(page, "home")

    begin_in_swedish(page, "Betala med kort", {"Belopp": "9 000"}).click()
    see(page.get_by_role("alert")).to_contain_text("Högst 5 632,35 kr återstår att betala")
    look(page, "refused")
    page.keyboard.press("Escape")
    begin_in_swedish(page, "Betala med kort", {}).click()
    see(page.locator("[name=pan]")).to_be_visible()
    page.goto(f"{stack.api.url}/my")
    page.get_by_role("button", name="Avbryt betalningen").click()
    see(page.get_by_role("main")).to_contain_text("Kortbetalningen genomfördes inte.")
    begin_in_swedish(page, "Betala med kort", {}).click()
    give_card(page, FRICTIONLESS)
    see(page.get_by_role("main")).to_contain_text("Tack! Din betalning på 281,62 kr är bokförd.")
    see(panel(page, "Att betala")).to_contain_text("Inget att betala just nu")
    look(page, "paid")
    expect(staff.call("GET", account["bills"])["items"][0]["status"] == "closed", "the bill is paid")


def split_and_dispute(page: Page, staff: Api, account: Any) -> None:
    buy(staff, account, "329.00", HOSTILE)
    buy(staff, account, "2400.00", "Cyklar")
    visit(page, "Historik")
    rows = panel(page, "Transaktioner").get_by_role("listitem")
    see(rows.filter(has_text="Betalning")).to_contain_text("+281,62 kr")
    look(page, "history")
    rows.filter(has_text=HOSTILE).get_by_role("button", name="Dela upp").click()
    see(page.get_by_role("dialog")).to_contain_text("Erbjudandet gäller från 1 000,00 kr, och det här är 329,00 kr.")
    page.get_by_role("button", name="Stäng").click()
    act_in_swedish(rows.filter(has_text=HOSTILE), "Reklamera", {"Vad är fel?": "Kom aldrig"})
    see(panel(page, "Reklamationer")).to_contain_text("Utreds")
    see(rows.first).to_contain_text(f"Reklamerat: {HOSTILE}")

    quote = staff.call("GET", f"{LEDGER}/campaigns/year/quote?amount=2400")
    rows.filter(has_text="Cyklar").get_by_role("button", name="Dela upp").click()
    see(page.get_by_role("dialog")).to_contain_text(f"effektiva räntan är {quote['effectiveRate'].replace('.', ',')} %")
    look(page, "split")
    act_in_swedish(page, "Välj det här")
    see(panel(page, "Delbetalningar")).to_contain_text(f"Nästa del: {quote['monthlyAmount'].replace('.', ',')} kr")
    with page.expect_download() as pdf:
        panel(page, "Fakturor").get_by_role("button", name="Öppna som PDF").click()
    expect(Path(pdf.value.path()).read_bytes().startswith(b"%PDF"), "the bill is a PDF")
    look(page, "bills")
    act_in_swedish(page, "Avsluta delbetalningen")
    see(panel(page, "Delbetalningar")).to_contain_text("Avslutad")


def manage(page: Page, staff: Api, account: Any) -> None:
    visit(page, "Konto")
    act_in_swedish(page, "Anmäl autogiro", {"Clearingnummer": "8327-9", "Bankkontonummer": "123 456 789-7"})
    see(panel(page, "Autogiro")).to_contain_text("…7897")
    act_in_swedish(page, "Ansök om högre gräns", {"Ny kreditgräns": "15 000"})
    see(panel(page, "Dina villkor")).to_contain_text("Din ansökan om 15 000,00 kr väntar på beslut.")
    look(page, "account")
    act_in_swedish(page, "Spärra kortet")
    see(panel(page, "Kort")).to_contain_text("Spärrat")
    act_in_swedish(page, "Avsluta autogiro")
    see(panel(page, "Autogiro")).to_contain_text("Anmäl autogiro")

    staff.call(
        "POST",
        "/topup-card",
        [{"credit_amount": 50, "currency_code": "SEK", "serial_number": "1", "operator_code": "24001", "magic_code": "1234"}],
    )
    visit(page, "Plånbok")
    begin_in_swedish(page, "Lös in ett värdebevis", {"Operatörskod": "24001", "Koden": "4321"}).click()
    see(page.get_by_role("alert")).to_have_text("Koden är fel, använd eller för gammal.")
    page.keyboard.press("Escape")
    act_in_swedish(page, "Lös in ett värdebevis", {"Operatörskod": "24001", "Koden": "1234"})
    see(page.locator(".figure")).to_contain_text("50,00 kr")
    look(page, "wallet")

    visit(page, "Konto")
    act_in_swedish(page, "Avsluta kontot")
    see(page.get_by_role("main")).to_contain_text("Kontot avslutas när allt är reglerat.")
    expect(staff.call("GET", account["@id"])["status"] == "pending-close", "the account is closing")


def mandate_advice(payer: str) -> bytes:
    """Bankgirot's word that the mandate is active."""
    day = "20270120"
    opening = f"01AUTOGIRO{'':14}{day:<20}{'AG-MEDAVI':<20}4711170009912346"
    records = [opening, f"730009912346{payer:0>16}{'':33}4232{day}", f"09{day}99000000001"]
    return "".join(f"{record:<80}\r\n" for record in records).encode()


def sign_in_as(page: Page, customer: str) -> None:
    page.get_by_role("button", name="Sign out").click()
    page.evaluate("location.hash = ''")
    page.get_by_role("button", name="Sign in").click()
    page.get_by_label("Customer number").fill(customer)
    page.get_by_role("button", name="Continue").click()


def owe_several_bills(page: Page, stack: Stack, staff: Api) -> None:
    """Each buys for 4000.00 on 16 January. One never pays, one has 45 days to, and one pays by direct debit."""
    identified = {"nationalConsumerIdentifier": "19121212-1212"}
    late, debited = open_account(staff, "late"), open_account(staff, "debited", identified)
    open_account(staff, "late")
    staff.call("PUT", f"{LEDGER}/profiles/slow", {"daysToPay": 45})
    slow = staff.call("POST", f"{LEDGER}/accounts", {"accountProfileType": "slow", "customerNo": "slow", "creditLimit": 10000})
    for account in (late, slow, debited):
        buy(staff, account, "4000.00")
    staff.call("PATCH", debited["recurringPaymentConsent"], {"bankAccount": {"clearingNo": "5001", "accountNo": "1000020"}})
    stack.go_to("2027-01-20T08:00:00Z")
    staff.call(
        "POST", f"{LEDGER}/bank-files", mandate_advice(staff.call("GET", debited["recurringPaymentConsent"])["mandate"]["payerNumber"])
    )

    stack.go_to("2027-03-06T08:00:00Z")
    sign_in_as(page, "debited")
    page.get_by_role("button", name="Pay by card").click()
    see(page.get_by_role("dialog")).to_contain_text("it is drawn even if you pay another way")
    see(page.get_by_label("Amount")).to_have_value("")
    page.keyboard.press("Escape")

    stack.go_to("2027-03-16T08:00:00Z")
    sign_in_as(page, "slow")
    see(panel(page, "To pay")).to_contain_text("200.00 SEKThe minimum, by 1 April 2027.")
    see(panel(page, "To pay")).to_contain_text("Due on 29 April 2027")
    sign_in_as(page, "late")
    see(page.get_by_role("heading", level=1)).to_have_text(f"Account {late['accountNo']}")
    see(panel(page, "To pay")).to_contain_text("260.00 SEKThis is overdue.")
    see(panel(page, "To pay")).to_contain_text("Reminder of 12 March 2027: 260.00 SEK by 22 March 2027.")
    see(panel(page, "To pay")).to_contain_text("Was due on 7 March 2027200.00 SEKDue on 4 April 2027")
    look(page, "overdue-en")


def be_a_customer(page: Page, stack: Stack) -> None:
    staff = stack.api.with_token(stack.token("store", "operator seller topup"))
    account = furnish(page, stack, staff)
    post_the_paper(page)
    from_the_mail_to_a_paid_bill(page, stack, staff, account)
    split_and_dispute(page, staff, account)
    manage(page, staff, account)
    page.get_by_role("button", name="English").click()
    owe_several_bills(page, stack, staff)
    sign_in_as(page, "nobody")
    see(page.get_by_role("main")).to_contain_text("No account belongs to this sign-in.")

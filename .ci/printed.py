"""Bills as an outside reader sees them: PDFium draws the page, and ZXing reads its QR code."""

import json
from typing import Any

import pypdfium2
import zxingcpp

from stack import TARGET, Stack, expect, local_stack

MM = 72 / 25.4
# From the left and the top, in millimetres: what all the usual left windows show, and what any of them does.
IN_EVERY_WINDOW, IN_ANY_WINDOW = (20, 44, 110, 70), (15, 39, 120, 79)
LONG = "Mycket Långt Namn Med Många Ord I Sig Som Aldrig Vill Ta Slut Och Fortsätter Ändå Längre Än Så Här"


def debtor(stack: Stack, ledger: str, settings: dict[str, object], customer: object, amount: str) -> Any:
    staff, base = stack.api.with_token(stack.token("staff", "operator seller", ledger)), f"/ledger/credit-account/v1/{ledger}"
    own = {"timeZone": "Europe/Stockholm", "sellers": ["1"], "language": "sv", **settings}
    staff.call("PUT", f"/ledger/ledgers/v1/{ledger}", own)
    staff.call("PUT", f"{base}/profiles/standard", {"minimumAmount": 10, "smallestReminder": 1, "reminderFee": 5, "collectionFee": 5})
    opening = {"accountProfileType": "standard", "customerNo": "1042", "creditLimit": max(20_000, int(amount[:-3])), "customer": customer}
    account = staff.call("POST", f"{base}/accounts", opening)
    sale = {"sellerAuthorizationTransactionId": "1", "sellerNumber": "1", "accountNo": account["accountNo"], "pointOfSale": "Möbler"}
    path = f"/ledger/credit-account-acquiring/v1/{ledger}/authorizations"
    held = staff.call("POST", path, {**sale, "authorizationAmount": amount, "currency": settings["currency"]})
    staff.call("POST", f"{held['@id']}/captures", {"amount": amount, "invoiceNumber": "1"})
    return lambda: staff.send("GET", staff.call("GET", account["bills"])["items"][0]["document"])


def read(pdf: bytes, name: str) -> tuple[str, str]:
    """Returns the code's text, and what an envelope's window shows."""
    page = pypdfium2.PdfDocument(pdf)[0]
    picture = page.render(scale=2).to_pil()
    picture.save(TARGET / "screenshots" / f"{name}.png")
    [code] = zxingcpp.read_barcodes(picture)

    def within(left: int, top: int, right: int, bottom: int) -> str:
        height = page.get_height()
        return " ".join(page.get_textpage().get_text_bounded(left * MM, height - bottom * MM, right * MM, height - top * MM).split())

    expect(within(*IN_EVERY_WINDOW) == within(*IN_ANY_WINDOW), f"{name}: a window shows the address alone: {within(*IN_ANY_WINDOW)}")
    return code.bytes.decode(), within(*IN_EVERY_WINDOW)


def main() -> None:
    (TARGET / "screenshots").mkdir(exist_ok=True)
    address = {"streetAddress": "Exempelgatan 1", "zipCode": "111 22", "city": "Stockholm"}
    swedish: dict[str, object] = {"currency": "SEK", "name": 'Åkes "Bod" AB', "organisationNo": "5566778899", "address": address}
    bank = {"bankAccountNo": "5000 0583982574", "bankAccountType": "BKSE", "bic": "ESSESESS", "iban": "SE4550000000058398257466"}
    crowded = {"name": LONG, "address": {**address, "addressee": "Ekonomiavdelningen", "coAddress": "Grannen", "countryCode": "SE"}}
    with local_stack("2027-01-01T08:00:00Z") as stack:
        giro = {"bankPayment": {"bankAccountNo": "9912346", "bankAccountType": "BGSE"}}
        kronor = debtor(stack, "1", swedish | giro, {"name": "Provkund Öberg", "address": address}, "10002.00")
        euros = debtor(stack, "2", {"currency": "EUR", "name": "Café Öst", "bankPayment": bank, "language": "en"}, {}, "246.00")
        large = debtor(stack, "3", swedish | {"name": LONG, "bankPayment": bank}, crowded, "80000000.00")
        stack.go_to("2027-01-15T08:00:00Z")

        code, window = read(kronor(), "bill-sv")
        start = '{"uqr":1,"tp":1,"nme":"\\u00c5kes \\"Bod\\" AB","cid":"556677-8899","iref":"100000199",'
        expect(code == start + '"idt":"20270115","ddt":"20270204","due":500.1,"pt":"BG","acc":"991-2346"}', f"UsingQR: {code}")
        expect(window == "Provkund Öberg Exempelgatan 1 111 22 Stockholm", f"the address: {window}")

        code, _ = read(euros(), "bill-eur")
        expect(code.split("\n") == ["BCD", "002", "1", "SCT", "ESSESESS", "Café Öst", bank["iban"], "EUR12.3", "", "", "100000199"], code)

        code, window = read(large(), "bill-crowded")
        expect([json.loads(code)[key] for key in ("due", "pt", "acc", "bc")] == [4000000, "BBAN", "50000583982574", "ESSESESS"], code)
        expect(window == f"{LONG} Ekonomiavdelningen c/o Grannen Exempelgatan 1 111 22 Stockholm SE", f"a long address: {window}")

        stack.go_to("2027-02-10T08:00:00Z")
        letter = json.loads(read(kronor(), "reminder-sv")[0], parse_float=str)
        expect([letter["due"], letter["iref"]] == ["505.1", "100000199"], f"a reminder's code has its fee: {letter}")
    print("The QR codes read, and the addresses fit.")


if __name__ == "__main__":
    main()

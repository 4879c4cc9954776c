//! What a fuzzer's input is put through. Each function returns whether the input was understood, and must not panic.
#![allow(clippy::unwrap_used)]

use std::sync::LazyLock;
use std::time::Duration;

use cardledger_bank_formats::Context;
use cardledger_bank_formats::sheet::{Heading, Table};
use cardledger_domain::cards::charge::CardCharge;
use cardledger_domain::values::ledger::{Ledger, Terminal};
use cardledger_platform::net;
use cardledger_redsys::{Client, Envelope, MerchantKey, Notification, Version};
use chrono::NaiveDate;
use serde_json::{from_value, json};

const ORDER: &str = "2612Ab3dE9xZ";

/// Any sheet of payments has these, so it is read as a file of accounts is too.
const HEADINGS: &[Heading] = &[
    Heading { name: "amount", aliases: &["belopp"], is_required: true, is_amount: true },
    Heading { name: "date", aliases: &["datum"], is_required: false, is_amount: false },
];

/// The one whose bank account the seeds are of.
static LEDGER: LazyLock<Ledger> = LazyLock::new(|| {
    let (bank, autogiro) = (
        json!({"account_no": "9912346", "account_type": "BGSE", "iban": "SE4550000000058398257466"}),
        json!({"customer_no": "471117", "bankgiro": "9912346"}),
    );
    let ledger = json!({"id": "501", "currency": "SEK", "time_zone": "Europe/Stockholm", "sellers": [], "ceilings": {}, "bank": bank, "autogiro": autogiro});
    from_value(ledger).unwrap()
});

static TILL: LazyLock<(Client, CardCharge)> = LazyLock::new(|| {
    let client = Client {
        net: net::Client::new().unwrap(),
        url: String::new(),
        query_url: None,
        terminal: Terminal::new("123456782", 1).unwrap(),
        key: MerchantKey::new("sq7HjrUOBfKmC576ILgskD5srU870gJ7".into()),
        version: Version::Sha256V1,
        timeout: Duration::ZERO,
    };
    let (amount, page) = (LEDGER.currency.of(9.into()), json!({"secret": "", "return_url": ""}));
    let charge = json!({"order": ORDER, "customer": "", "amount": amount, "state": "at_page", "created_at": "2027-01-01T00:00:00Z", "approved": false, "page": page});
    (client, from_value(charge).unwrap())
});

/// As a file of accounts, and as one of payments.
pub fn sheet(input: &[u8]) -> bool {
    if let Ok(table) = Table::open(input, HEADINGS, None) {
        _ = table.visit(|line| {
            _ = (line.check(), line.says_total(), line.amount("amount", LEDGER.currency));
            Ok(())
        });
    }
    bank_file(input)
}

/// The format is told from the content, so the seeds decide which reader gets the work.
pub fn bank_file(input: &[u8]) -> bool {
    let (today, (choice, layouts, named_lines)) = (NaiveDate::from_ymd_opt(2027, 2, 20).unwrap(), &Default::default());
    cardledger_bank_formats::read(input, Context { ledger: &LEDGER, today, choice, layouts, named_lines }).is_ok()
}

/// As a form that anybody can post, and as parameters that the bank has signed, which no fuzzer could.
pub fn notification(input: &[u8]) -> bool {
    let (client, charge) = &*TILL;
    let signed = [Version::Sha256V1, Version::Sha512V2]
        .map(|version| Envelope::seal(&client.key, version, ORDER, &String::from_utf8_lossy(input)));
    let read = |envelope: Envelope| {
        let terminal = Notification::claimed_terminal(&envelope)?;
        Notification::verify(&envelope, client)?.about(charge, &terminal)
    };
    signed.into_iter().chain([Envelope::from_form(input)]).flatten().filter_map(read).count() > 0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_seeds_get_through_to_the_end() {
        for name in ["camt.054.001.02.xml", "autogiro-payments.txt", "payments.csv"] {
            assert!(sheet(&std::fs::read(format!("../shared/bank-formats/tests/data/{name}")).unwrap()), "{name}");
        }
        assert!(notification(include_bytes!("../seeds/approved.json")));
        assert!(!notification(include_bytes!("../seeds/posted.form")) && !bank_file(b"<Document"));
    }
}

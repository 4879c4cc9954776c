//! The words that banks use in a sheet's header and in its rows, without case, accents and punctuation.
//!
//! Each list has the best name first. One that is added goes last, so that a file is read as it was before.

use cardledger_domain::bank::columns::Column;

/// With the kind of date that each is.
#[rustfmt::skip]
pub const DATES: &[(Column, &[&str])] = &[
    (Column::ValueDate, &["valuedate", "valutadatum", "valutadag", "valuteringsdag", "rantedatum"]),
    (Column::Date, &["paymentdate", "betalningsdatum", "betalningsdag", "betaldatum"]),
    (Column::BookingDate, &["bookingdate", "bokforingsdatum", "bokforingsdag", "bokfortdatum", "bokford"]),
    (Column::Date, &["date", "datum", "transactiondate", "transaktionsdatum", "transaktionsdag"]),
    (Column::ValueDate, &["vardedag"]),
    (Column::BookingDate, &[
        "bokfdag", "bokfdatum", "bokfdat", "reskontradatum", "reskontradag", "completeddate", "datecompleted", "finishedon",
    ]),
    (Column::Date, &["dag", "transdag", "transdat"]),
];

#[rustfmt::skip]
pub const OTHERS: &[(Column, &[&str])] = &[
    (Column::Amount, &[
        "amount", "belopp", "paidamount", "betaltbelopp", "insattninguttag", "insattning", "insattningar", "credit", "kredit",
        "summa", "sum", "insattningaruttag", "targetamount", "paidin", "moneyin", "in",
    ]),
    (Column::Outgoing, &["uttag", "debit", "debet", "paidout", "moneyout", "out", "ut"]),
    (Column::Reference, &[
        "ocr", "ocrnummer", "ocrnr", "ocrnumber", "ocrreference", "ocrreferens", "paymentreference", "betalningsreferens",
        "reference", "referens", "referensnummer", "ref", "meddelandereferens",
    ]),
    (Column::Text, &[
        "message", "meddelande", "text", "description", "beskrivning", "rubrik", "specifikation", "textmottagare",
        "transaktion", "ytterligaredetaljer",
    ]),
    (Column::Payer, &[
        "sendername", "payername", "sourcename", "avsandarnamn", "payer", "betalare", "namn", "sender", "avsandare", "name",
        "betalaremottagare",
    ]),
    (Column::Currency, &["currency", "valuta", "ccy", "paymentcurrency", "targetcurrency", "valutakod", "currencycode", "wahrung"]),
    (Column::Account, &["kontonr", "kontonummer", "internationalaccountnumber", "accountnumber", "konto", "account", "iban"]),
    (Column::Direction, &[
        "debitcredit", "creditdebit", "debetkredit", "kreditdebet", "direction", "riktning", "inout", "inut", "dc", "cd",
        "dk", "drcr", "crdr", "cdtdbtind", "creditdebitindicator", "debitcreditindicator", "sollhaben", "sh", "afbij",
    ]),
    (Column::Status, &["status", "state"]),
];

pub const NO_BANKS_DATES: &[&str] = &["completeddate", "datecompleted", "finishedon"];

/// A column of these can say anything, and among that a direction or a status.
pub const TYPES: &[&str] = &["type", "typ", "transactiontype", "transaktionstyp", "betalningstyp"];

pub const BALANCES: &[&str] = &["saldo", "balance", "behallning"];

/// Parts of the names of columns that hold the bank's own figures, and nothing that a payer wrote.
#[rustfmt::skip]
pub const FIGURES: &[&str] = &[
    "saldo", "balance", "behallning", "datum", "date", "amount", "fee", "rate", "currency", "card", "iban", "bic", "kontonr",
    "kontoform", "kontor", "kontohavare", "accountnumber", "clearing", "verifikation", "transferwiseid", "createdon",
];
pub const FIGURES_IN_FULL: &[&str] = &["id", "radnr", "radnummer", "clnr", "produkt", "product", "avstamt", "account"];

#[rustfmt::skip]
pub const INCOMING: &[&str] = &[
    "c", "cr", "crdt", "credit", "k", "kredit", "in", "incoming", "inbetalning", "insattning", "deposit", "+",
    "h", "haben", "bij",
];
#[rustfmt::skip]
pub const OUTGOING: &[&str] = &[
    "d", "db", "dr", "dbit", "debit", "debet", "out", "ut", "outgoing", "utbetalning", "uttag", "withdrawal", "s", "soll", "af",
];
/// Between the owner's own balances.
pub const NEITHER_WAY: &[&str] = &["neutral"];

#[rustfmt::skip]
pub const BOOKED: &[&str] = &[
    "completed", "complete", "booked", "book", "posted", "settled", "executed", "cleared", "paid", "ok", "done", "utford",
    "utfort", "bokford", "bokfort", "genomford", "betald", "klar",
];
#[rustfmt::skip]
pub const PENDING: &[&str] = &[
    "pending", "pdng", "processing", "reserved", "reserverat", "reserverad", "reserveratbelopp", "preliminar", "prel",
    "vantar", "vantande", "kommande",
];
pub const FAILED: &[&str] =
    &["declined", "failed", "cancelled", "canceled", "rejected", "avvisad", "nekad", "misslyckad"];
/// It may have been shown as made before.
pub const UNDONE: &[&str] = &["reverted", "reversed", "refunded", "returned", "makulerad", "aterford"];

/// How the title starts over rows that the bank has not booked.
pub const TO_COME: &[&str] =
    &["reserver", "prelimin", "kommande", "vantande", "ejbokford", "pending", "reserved", "upcoming", "scheduled"];

/// How a row starts that gives a balance where the others have an amount.
#[rustfmt::skip]
pub const BALANCE_ROWS: &[&str] = &[
    "ingaendesaldo", "utgaendesaldo", "ingaendebalans", "utgaendebalans", "openingbalance", "closingbalance",
    "balancebroughtforward", "balancecarriedforward",
];

fn words(text: &str) -> String {
    text.split(['(', '[']).next().unwrap_or_default().to_lowercase().replace(['å', 'ä'], "a").replace('ö', "o")
}

/// Letters and digits only, and nothing of what stands in brackets: `Paid In (EUR)` is `paidin`.
pub fn simple(text: &str) -> String {
    words(text).chars().filter(|symbol| symbol.is_alphanumeric()).collect()
}

/// The same without a unit: `Belopp i SEK` is `belopp`.
pub fn plain(text: &str) -> String {
    let words = words(text);
    words
        .split(|symbol: char| !symbol.is_alphanumeric())
        .filter(|word| !["sek", "kr", "i", "in"].contains(word))
        .collect()
}

pub fn is_among(text: &str, words: &[&str]) -> bool {
    words.contains(&text) || words.contains(&simple(text).as_str())
}

//! The files that go to Bankgirot. Each function returns one record, without its line end.

use aws_lc_rs::hmac;
use cardledger_domain::values::ledger::Autogiro;
use cardledger_domain::values::money::Money;
use chrono::NaiveDate;

fn record(text: &str) -> String {
    format!("{text:<80}")
}

pub fn opening(agreement: &Autogiro, date: NaiveDate) -> String {
    record(&format!(
        "01{}{:<52}{:0>6}{:0>10}",
        date.format("%Y%m%d"),
        "AUTOGIRO",
        agreement.customer_no,
        agreement.bankgiro
    ))
}

/// `identity` is the payer's twelve digits.
pub fn new_mandate(agreement: &Autogiro, payer: u64, clearing_no: &str, account_no: &str, identity: &str) -> String {
    record(&format!("04{:0>10}{payer:016}{clearing_no}{account_no:0>12}{identity}", agreement.bankgiro))
}

pub fn end_mandate(agreement: &Autogiro, payer: u64) -> String {
    record(&format!("03{:0>10}{payer:016}", agreement.bankgiro))
}

/// `None` if the amount does not fit the record's twelve digits.
pub fn debit(agreement: &Autogiro, date: NaiveDate, payer: u64, amount: Money, reference: &str) -> Option<String> {
    let ore = Some(format!("{:012}", amount.minor_units())).filter(|ore| ore.len() == 12)?;
    Some(record(&format!("82{}0    {payer:016}{ore}{:0>10}{reference}", date.format("%Y%m%d"), agreement.bankgiro)))
}

/// The payer number in one of the records above.
pub fn payer_of(record: &str) -> Option<u64> {
    record.get(if record.starts_with("82") { 15..31 } else { 12..28 })?.parse().ok()
}

/// The record without a bank account or an identity number.
pub fn anonymous(text: &str) -> String {
    record(text.get(..28).filter(|_| text.starts_with("04")).unwrap_or(text))
}

/// The record that goes before a sealed file's own, and the one that goes after them.
pub fn seal<'a>(key: &[u8; 16], date: NaiveDate, records: impl IntoIterator<Item = &'a str>) -> (String, String) {
    let (key, date) = (hmac::Key::new(hmac::HMAC_SHA256, key), date.format("%y%m%d"));
    let first = record(&format!("00{date}HMAC"));
    let text: Vec<u8> = first.chars().chain(records.into_iter().flat_map(str::chars)).map(sealed_byte).collect();
    let hex = |text: &[u8]| {
        hmac::sign(&key, text).as_ref()[..16].iter().map(|byte| format!("{byte:02X}")).collect::<String>()
    };
    let last = record(&format!("99{date}{}{}", hex(b"00000000"), hex(&text)));
    (first, last)
}

/// The seal is over 7-bit Swedish ASCII.
fn sealed_byte(symbol: char) -> u8 {
    let swedish =
        "ÉÄÖÅÜéäöåü".chars().zip([64, 91, 92, 93, 94, 96, 123, 124, 125, 126]).find(|(letter, _)| *letter == symbol);
    swedish.map(|(_, byte)| byte).or(u8::try_from(symbol).ok().filter(|byte| (32..=126).contains(byte))).unwrap_or(195)
}

//! The QR code from which a bank's app fills in the payment: UsingQR for kronor, and EPC069-12 for euros.

use cardledger_domain::values::ledger::BankDetails;
use cardledger_languages::say;
use qrcode::bits::Bits;
use qrcode::{Color, EcLevel, QrCode, Version};
use rust_decimal::Decimal;

use crate::wording::Wording;

/// EPC's limits on a name: 70 characters, and what 331 bytes leave for it.
const LONGEST_NAME: (usize, usize) = (70, 210);
const EPC_AMOUNTS_BELOW: i64 = 1_000_000_000;

pub struct Code {
    /// Row by row; true is dark.
    pub modules: Vec<Vec<bool>>,
    pub caption: String,
}

impl Wording<'_> {
    /// It asks for nothing that a direct debit is to bring, or that would be paid twice.
    pub fn code(&self) -> Option<Code> {
        let (document, bank) = (self.document, self.parties.bank.as_ref()?);
        let amount = Some(document.amount - document.earlier_debits)
            .filter(|left| *left > Decimal::ZERO && document.debit.is_none())?;
        let payload = match self.terms.currency.code() {
            "SEK" => self.using_qr(bank, amount)?,
            "EUR" => self.epc(bank, amount)?,
            _ => return None,
        };
        Some(Code {
            modules: modules(&payload)?,
            caption: say!(self.words, "letter.scan", amount = self.money(amount)),
        })
    }

    fn using_qr(&self, bank: &BankDetails, amount: Decimal) -> Option<String> {
        let (kind, number, bic) = match bank.account_type.as_str() {
            "BGSE" => ("BG", bank.written_no(), String::new()),
            "PGSE" | "PKSE" => ("PG", bank.written_no(), String::new()),
            _ => (
                "BBAN",
                bank.account_no.replace([' ', '-'], ""),
                format!(r#","bc":{}"#, ascii_json(bank.bic.as_ref()?)),
            ),
        };
        let [name, organisation] = [&self.payee(), self.parties.organisation_no.as_ref()?].map(|text| ascii_json(text));
        let [issued, due] = [self.document.date, self.document.due].map(|day| day.format("%Y%m%d"));
        let (reference, amount) = (self.account.no.payment_reference(), amount.normalize());
        Some(format!(
            r#"{{"uqr":1,"tp":1,"nme":{name},"cid":{organisation},"iref":"{reference}","idt":"{issued}","ddt":"{due}","due":{amount},"pt":"{kind}","acc":"{number}"{bic}}}"#
        ))
    }

    /// The reference is free text, since the structured line is for RF references only.
    fn epc(&self, bank: &BankDetails, amount: Decimal) -> Option<String> {
        let amount = Some(amount.normalize()).filter(|amount| *amount < EPC_AMOUNTS_BELOW.into())?;
        let (bic, iban) = (bank.bic.as_deref().unwrap_or_default(), bank.iban.as_ref()?);
        Some(format!(
            "BCD\n002\n1\nSCT\n{bic}\n{}\n{iban}\nEUR{amount}\n\n\n{}",
            self.payee(),
            self.account.no.payment_reference()
        ))
    }

    fn payee(&self) -> String {
        let name = Vec::from_iter(self.parties.lender.split_whitespace()).join(" ");
        let fitting = name
            .char_indices()
            .take(LONGEST_NAME.0)
            .take_while(|(at, symbol)| at + symbol.len_utf8() <= LONGEST_NAME.1);
        fitting.map(|(_, symbol)| symbol).collect()
    }
}

/// A JSON string in ASCII alone, which needs no mark for its encoding.
fn ascii_json(text: &str) -> String {
    let quoted = serde_json::Value::from(text).to_string();
    let escape = |unit: u16| match u8::try_from(unit) {
        Ok(byte) if byte.is_ascii() => char::from(byte).to_string(),
        _ => format!("\\u{unit:04x}"),
    };
    quoted.encode_utf16().map(escape).collect()
}

/// Both formats ask for byte mode and take level M.
fn modules(payload: &str) -> Option<Vec<Vec<bool>>> {
    let code = (1..=40).find_map(|version| {
        let mut bits = Bits::new(Version::Normal(version));
        bits.push_byte_data(payload.as_bytes()).and_then(|()| bits.push_terminator(EcLevel::M)).ok()?;
        QrCode::with_bits(bits, EcLevel::M).ok()
    })?;
    Some(
        code.to_colors()
            .chunks(code.width())
            .map(|row| row.iter().map(|module| *module == Color::Dark).collect())
            .collect(),
    )
}

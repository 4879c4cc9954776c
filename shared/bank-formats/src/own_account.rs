//! Whether a bank account in a file is the ledger's.

use cardledger_domain::values::ledger::BankDetails;

use crate::bare_number;
use crate::refused::quote;

/// The fewest digits of a Swedish account number.
const SHORTEST: usize = 7;

/// A bank may name the account by its bankgiro number, by its IBAN, or by the number inside that, with or without
/// the clearing number.
pub(crate) fn is_own(bank: &BankDetails, account: &str) -> bool {
    let number = bare_number(account);
    let by_iban = bank.iban.as_deref().is_some_and(|iban| {
        let [whole, domestic, inside] = [0, 4, 7].map(|start| bare_number(iban.get(start..).unwrap_or_default()));
        let (longer, shorter) = if number.len() > inside.len() { (&number, &inside) } else { (&inside, &number) };
        let is_inside = longer.ends_with(shorter.as_str()) && longer.len() <= shorter.len() + 7;
        number == whole || number == domestic || (is_inside && shorter.len() >= SHORTEST)
    });
    by_iban || number == bare_number(&bank.account_no)
}

/// As against a label such as "Main SEK".
pub(crate) fn is_number(account: &str) -> bool {
    account.chars().filter(char::is_ascii_digit).count() >= SHORTEST
}

pub(crate) fn is_another(account: &str) -> String {
    let end: String = account.chars().skip(account.chars().count().saturating_sub(4)).collect();
    format!("The file is for another bank account, ending in {}, than the ledger's", quote(&end))
}

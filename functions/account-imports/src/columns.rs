//! The columns of a file of accounts.

use cardledger_bank_formats::Refused;
use cardledger_bank_formats::sheet::{Heading, Table};

const fn text(name: &'static str, aliases: &'static [&'static str]) -> Heading {
    Heading { name, aliases, is_required: false, is_amount: false }
}

const fn amount(name: &'static str, aliases: &'static [&'static str]) -> Heading {
    Heading { is_amount: true, ..text(name, aliases) }
}

const fn required(heading: Heading) -> Heading {
    Heading { is_required: true, ..heading }
}

#[rustfmt::skip]
pub const HEADINGS: &[Heading] = &[
    required(text("customerNo", &["customernumber", "customerid", "kundnummer", "kundnr"])),
    required(text("accountProfileType", &["profile", "profil", "kontoprofil"])),
    required(amount("creditLimit", &["limit", "kreditgrans", "kreditlimit"])),
    text("billingDay", &[]),
    text("name", &["customername", "namn", "kundnamn"]),
    text("firstName", &["givenname", "fornamn"]),
    text("lastName", &["surname", "familyname", "efternamn"]),
    text("nationalConsumerIdentifier", &["identity", "identitynumber", "nationalid", "personnummer", "personnr"]),
    text("identityCountryCode", &["identitycountry"]),
    text("addressee", &[]),
    text("coAddress", &["co", "careof", "coadress"]),
    text("streetAddress", &["street", "address", "adress", "gatuadress"]),
    text("zipCode", &["zip", "postalcode", "postcode", "postnummer", "postnr"]),
    text("city", &["ort", "postort"]),
    text("countryCode", &["country", "landskod"]),
    text("email", &["mail", "emailaddress", "epost", "epostadress"]),
    text("language", &["sprak"]),
    text("currency", &["valuta"]),
    amount("principal", &["kapital", "kapitalskuld", "kapitalfordran"]),
    amount("interest", &["interestdue", "accruedinterest", "unpaidinterest", "upplupenranta", "ranteskuld"]),
    amount("fees", &["feesdue", "unpaidfees", "avgifter"]),
    amount("surplus", &["tillgodo", "tillgodohavande"]),
    text("oldReference", &["oldocr", "ocr", "ocrnummer", "ocrnr", "paymentreference"]),
];

/// The columns whose loss would be a loss of money, each with the words that another system may have for it.
const WEIGHTY: [(&str, &[&str]); 5] = [
    ("principal", &["balance", "saldo", "debt", "skuld", "amount", "belopp", "outstanding", "fordran"]),
    ("interest", &["ränta"]),
    ("fees", &["fee", "avgift"]),
    ("surplus", &[]),
    ("oldReference", &["reference", "referens"]),
];

/// The names of the columns that are not read. One that could hold money is refused, and so is any if no column has the debt.
pub fn ignored(table: &Table) -> Result<Vec<String>, Refused> {
    let ignored: Vec<String> =
        table.columns().filter(|(_, taken_for)| taken_for.is_none()).map(|(name, _)| name).collect();
    for (column, words) in WEIGHTY {
        let is_missing = table.columns().all(|(_, own)| own != Some(column));
        let is_like = |name: &&String| {
            let letters: String = name.to_lowercase().chars().filter(|symbol| symbol.is_alphabetic()).collect();
            let is_rate = name.contains('%') || letters.contains("rate") || letters.contains("sats");
            let is_misspelt = strsim::damerau_levenshtein(&letters, &column.to_lowercase()) <= column.len() / 4;
            let is_named_so = is_misspelt || words.iter().chain([&column]).any(|word| letters.contains(word));
            let may_be = match column {
                "principal" => is_named_so || is_missing,
                "oldReference" => is_named_so && is_missing,
                _ => is_named_so,
            };
            !name.starts_with('#') && !is_rate && may_be
        };
        if let Some(name) = ignored.iter().find(is_like) {
            return Err(table.refusal(format!(
                "The column \"{name}\" would not be read. If it is the {column}, name it so or add it to that; if not, put # before its name"
            )));
        }
    }
    Ok(ignored)
}

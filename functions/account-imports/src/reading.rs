//! From a file to its rows, and all that is wrong within the file itself. A row is held to the rules of `POST accounts`.

use std::collections::HashMap;
use std::hash::{BuildHasher, Hash, RandomState};

use cardledger_bank_formats::Refused;
use cardledger_bank_formats::sheet::{Line, Table};
use cardledger_domain::credit::account_import::{NewAccount, Row, Totals};
use cardledger_domain::credit::book::Opening;
use cardledger_domain::values::account_no::plain_reference;
use cardledger_domain::values::money::{Currency, Money, parse_decimal};
use cardledger_domain::values::typed::{tidy, trimmed};
use cardledger_platform::credit_api::opening::new_account;
use cardledger_platform::http::form::{Checked, Reader};
use cardledger_platform::http::{Invalid, Json};
use cardledger_platform::steps::pieces::{PIECE, Packed};
use chrono::NaiveDate;
use rust_decimal::Decimal;
use serde_json::{Value, json};

use crate::columns::{self, HEADINGS};
use crate::faults::Faults;

/// All of them are looked up within one request.
const MOST_ROWS: usize = 50_000;
const LONGEST_REFERENCE: usize = 35;

const AMOUNTS: [&str; 5] = ["creditLimit", "principal", "interest", "fees", "surplus"];
const ADDRESS: [&str; 6] = ["addressee", "coAddress", "streetAddress", "zipCode", "city", "countryCode"];

/// What a file is read for.
pub struct Context {
    pub currency: Currency,
    pub today: NaiveDate,
    pub profiles: Vec<String>,
    pub decimal_mark: Option<char>,
}

/// The rows that are sound by themselves, and the others' faults.
#[derive(Default)]
pub struct Contents {
    pub pieces: Vec<Packed>,
    pub rows: usize,
    pub sums: Totals,
    pub ignored_columns: Vec<String>,
    pub faults: Faults,
}

pub fn read(file: &[u8], context: &Context) -> Result<Contents, Refused> {
    let table = Table::open(file, HEADINGS, context.decimal_mark)?;
    let mut contents = Contents { ignored_columns: columns::ignored(&table)?, ..Contents::default() };
    let (form, mut seen, mut piece, mut lines) = (new_account(), Seen::default(), Vec::new(), 0);
    let mut sums = Sums::default();
    let pack =
        |piece: &mut Vec<Row>| Packed::new(&std::mem::take(piece)).map_err(|error| table.refusal(error.to_string()));
    table.visit(|line| {
        if line.says_total() && line.get("accountProfileType").is_empty() {
            sums.check(line, context.currency).unwrap_or_else(|cause| contents.faults.add(line.number, cause));
            return Ok(());
        }
        lines += 1;
        if lines > MOST_ROWS {
            return Err(table.refusal(format!("The file has more than {MOST_ROWS} rows; send it in parts")));
        }
        sums.add(line, context.currency);
        match line.check().and_then(|()| row(line, &form, context).map_err(in_columns)).and_then(|row| seen.add(row)) {
            Ok(row) => {
                contents.rows += 1;
                contents.sums.add(piece.push_mut(row));
            }
            Err(cause) => contents.faults.add(line.number, cause),
        }
        if piece.len() == PIECE {
            contents.pieces.push(pack(&mut piece)?);
        }
        Ok(())
    })?;
    if lines == 0 {
        return Err(table.refusal("There is no row under the header".to_owned()));
    }
    contents.pieces.extend((!piece.is_empty()).then(|| pack(&mut piece)).transpose()?);
    Ok(contents)
}

fn row(line: &Line<'_>, form: &Reader<NewAccount, (Currency, NaiveDate)>, context: &Context) -> Checked<Row> {
    let mut faults = Invalid::default();
    let [limit, principal, interest, fees, surplus] =
        AMOUNTS.map(|name| faults.note(line.amount(name, context.currency).map_err(|why| Invalid::new(why).at(name))));
    // A limit that is bad has been reported, and must not be reported as missing too.
    let request = request(line, limit.map_or(Some("0".to_owned()), |limit| limit.map(|limit| limit.to_string())));
    let request = Json::parse(request.to_string().as_bytes()).map_err(Invalid::new)?;
    let account = faults.note(form.read(&request, &(context.currency, context.today)));
    let profile = faults.note(profile(line.get("accountProfileType"), &context.profiles));
    let old_reference = faults.note(old_reference(line.get("oldReference")));

    let [principal, interest, fees, surplus] =
        [principal, interest, fees, surplus].map(|sum| sum.flatten().map_or(Decimal::ZERO, Money::amount));
    if !surplus.is_zero() && !(principal + interest + fees).is_zero() {
        faults.0.extend(Invalid::new("Goes only with no debt").at("surplus").0);
    }
    if !["", &context.currency.code().to_lowercase()].contains(&&*line.get("currency").to_lowercase()) {
        faults.0.extend(Invalid::new(format!("Must be the ledger's, {}", context.currency.code())).at("currency").0);
    }
    for name in ["customerNo", "oldReference"].into_iter().filter(|name| is_rounded(line.get(name))) {
        faults.0.extend(
            Invalid::new("A spreadsheet has rounded it. Format the column as text, and fill it in again").at(name).0,
        );
    }
    match (account, profile, old_reference) {
        (Some(account), Some(profile), Some(old_reference)) if faults.0.is_empty() => Ok(Row {
            line: line.number,
            account: NewAccount { profile, customer: trimmed(&account.customer), ..account },
            balances: Opening { principal, interest, fees, surplus },
            old_reference,
        }),
        _ => Err(faults),
    }
}

/// The body that would open the account.
fn request(line: &Line<'_>, limit: Option<String>) -> Value {
    let lines = |cell: &str| Vec::from_iter(cell.lines().map(str::trim)).join(", ");
    let filled = |names: &[&'static str]| -> Value {
        names.iter().filter(|name| !line.get(name).is_empty()).map(|name| (*name, lines(line.get(name)))).collect()
    };
    let (mut request, mut customer) =
        (filled(&["customerNo", "accountProfileType", "billingDay"]), filled(&["name", "email", "language"]));
    let names = ["firstName", "lastName"].map(|name| line.get(name)).join(" ");
    if line.get("name").is_empty() && !names.trim().is_empty() {
        customer["name"] = names.trim().into();
    }
    let [identity, issuer] = ["nationalConsumerIdentifier", "identityCountryCode"]
        .map(|name| Some(line.get(name)).filter(|cell| !cell.is_empty()));
    customer["nationalConsumerIdentifier"] =
        json!(identity.map(|value| json!({ "value": value, "countryCode": issuer })));
    customer["address"] = json!(Some(filled(&ADDRESS)).filter(|address| *address != json!({})));
    (request["creditLimit"], request["customer"]) = (json!(limit), customer);
    request
}

/// The faults under their columns' names.
fn in_columns(mut invalid: Invalid) -> String {
    for field in &mut invalid.0 {
        field.path = match field.path.trim_start_matches("customer.").trim_start_matches("address.") {
            "nationalConsumerIdentifier.countryCode" => "identityCountryCode",
            path => path.trim_end_matches(".value"),
        }
        .to_owned();
    }
    invalid.to_string()
}

/// The name as it is stored. An empty one has been reported as missing.
fn profile(given: &str, profiles: &[String]) -> Checked<String> {
    let found = profiles.iter().filter(|name| tidy(name) == tidy(given)).max_by_key(|name| *name == given);
    found
        .cloned()
        .or(given.is_empty().then(String::new))
        .ok_or_else(|| Invalid::new("No such profile").at("accountProfileType"))
}

fn old_reference(given: &str) -> Checked<Option<String>> {
    let plain = plain_reference(&tidy(given));
    let why = match plain.chars().count() {
        0 => return Ok(None),
        length if length > LONGEST_REFERENCE => format!("Must be at most {LONGEST_REFERENCE} characters"),
        _ if plain.contains(char::is_control) => "Must not contain control characters".to_owned(),
        _ => return Ok(Some(plain)),
    };
    Err(Invalid::new(why).at("oldReference"))
}

/// As `1,23457E+11`.
fn is_rounded(cell: &str) -> bool {
    cell.to_uppercase().contains("E+") && parse_decimal(&cell.replace(',', ".")).is_ok()
}

/// Of all the rows as they are written, and of those since the last total.
#[derive(Default)]
struct Sums([[Decimal; 2]; AMOUNTS.len()]);

impl Sums {
    fn add(&mut self, line: &Line<'_>, currency: Currency) {
        for (name, sums) in AMOUNTS.into_iter().zip(&mut self.0) {
            let amount = line.amount(name, currency).ok().flatten().map_or(Decimal::ZERO, Money::amount);
            sums.iter_mut().for_each(|sum| *sum += amount);
        }
    }

    fn check(&mut self, total: &Line<'_>, currency: Currency) -> Result<(), String> {
        let sums = self.0;
        self.0.iter_mut().for_each(|[_, latest]| *latest = Decimal::ZERO);
        for (name, sums) in AMOUNTS.into_iter().zip(sums) {
            let stated = total.amount(name, currency).map_err(|why| format!("{name}: {why}"))?;
            if let Some(stated) = stated.filter(|stated| !sums.contains(&stated.amount())) {
                return Err(format!("{name}: The total is {stated}, but the rows come to {}", currency.of(sums[0])));
            }
        }
        Ok(())
    }
}

/// What the rows so far have said, each with its line. Hashes stand for the values, which holds the memory down.
#[derive(Default)]
struct Seen {
    hasher: RandomState,
    references: HashMap<u64, usize>,
    /// By customer and profile, with whether the row has an old reference.
    accounts: HashMap<u64, (usize, bool)>,
    identities: HashMap<u64, (usize, u64)>,
    likenesses: HashMap<u64, usize>,
}

impl Seen {
    fn hash(&self, value: impl Hash) -> u64 {
        self.hasher.hash_one(value)
    }

    fn add(&mut self, row: Row) -> Result<Row, String> {
        let (customer, has_reference) = (tidy(&row.account.customer), row.old_reference.is_some());
        if let Some(reference) = row.old_reference.as_ref().map(|reference| self.hash(reference)) {
            let first = *self.references.entry(reference).or_insert(row.line);
            if first != row.line {
                return Err(format!("oldReference: Line {first} has it too"));
            }
        }
        let account = self.hash((&customer, &row.account.profile));
        let (first, is_told_apart) = *self.accounts.entry(account).or_insert((row.line, has_reference));
        if first != row.line && !(is_told_apart && has_reference) {
            return Err(format!(
                "Line {first} has the same customer and profile. If they are two accounts, give each its oldReference"
            ));
        }
        let first = *self.likenesses.entry(self.hash(row.likeness())).or_insert(row.line);
        if first != row.line {
            return Err(format!(
                "Line {first} has the same amounts, for a customer of nearly or just that number. If they are two accounts, give each its oldReference"
            ));
        }
        if let Some(identity) = row.account.details.national_id.as_ref().map(|identity| self.hash(identity.expose())) {
            let (first, known) = *self.identities.entry(self.hash(&customer)).or_insert((row.line, identity));
            if known != identity {
                return Err(format!("nationalConsumerIdentifier: Line {first} has another for the same customer"));
            }
        }
        Ok(row)
    }
}

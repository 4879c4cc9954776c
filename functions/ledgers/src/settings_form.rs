//! A ledger's settings as they are sent.

use cardledger_domain::BadValue;
use cardledger_domain::credit::chart::{Chart, USUAL};
use cardledger_domain::values::check_digit::is_digits;
use cardledger_domain::values::customer::Address;
use cardledger_domain::values::language::Language;
use cardledger_domain::values::ledger::{
    BankDetails, Ceilings, Ledger, LedgerId, Seller, Sender, TimeZone, parse_bankgiro, parse_iban,
    parse_organisation_no, parse_seal_key,
};
use cardledger_domain::values::money::{Currency, Money};
use cardledger_domain::values::typed::tidy;
use cardledger_platform::credit_api::address::address;
use cardledger_platform::http::Json;
use cardledger_platform::http::form::{
    Reader, amount_or_zero, boolean, currency, fields, form, integer, language, list, mail_address, one_of, optional,
    parsed, percent, prose, removable, required, text,
};
use serde_json::json;

const ACCOUNT_TYPES: &[(&str, &str)] = &[("BKSE", "BKSE"), ("PKSE", "PKSE"), ("BGSE", "BGSE"), ("PGSE", "PGSE")];

/// Every request reads the ledger, so it is kept small.
const MOST_SELLERS: usize = 500;

form! {
    pub struct Settings {
        basics_and_more: (Basics, ByCurrency) = Basics::reader().then(ByCurrency::reader().given(|basics: &Basics| basics.currency)),
        agreement: Option<Agreement> = optional("autogiro", Agreement::reader().object()),
        pub chart: Option<Chart> = optional("chartOfAccounts", chart()),
    }
}

form! {
    struct Basics {
        currency: Currency = required("currency", currency()),
        time_zone: TimeZone = required("timeZone", parsed(TimeZone::parse).like("Europe/Stockholm")),
        name: Option<String> = optional("name", prose(100)),
        address: Option<Address> = optional("address", address()),
        bank: Option<BankDetails> = optional("bankPayment", bank_details()),
        sellers: Vec<Seller> = optional("sellers", list(MOST_SELLERS, seller())).or(|()| Vec::new()),
        notice_days: Option<u32> = optional("noticeDays", integer(0..=365)),
        takes_card_numbers: Option<bool> = optional("acceptsCardNumbers", boolean()),
        language: Option<Language> = optional("language", language()),
        mail: Option<Option<Sender>> = removable("mail", sender()),
        retention_years: Option<u16> = optional("retentionYears", integer(0..=30)),
    }.closed(&["@id", "ledger", "ceilings", "organisationNo", "autogiro", "chartOfAccounts"])
}

form! {
    struct ByCurrency, given Currency {
        ceilings: (Ceilings, bool) = ceilings(),
        organisation_no: Option<Option<String>> = removable("organisationNo", organisation_no()),
    }
}

form! {
    pub struct Agreement {
        pub customer_no: String = required("customerNo", autogiro_customer()),
        pub bankgiro: String = required("bankgiro", parsed(parse_bankgiro).like("991-2346")),
        pub sealed: bool = optional("sealed", boolean()).or(|()| false),
        pub key: Option<String> = optional("sealKey", parsed(seal_key).matching("[0-9A-Fa-f]{32}")),
    }.closed(&[])
}

impl Settings {
    /// The ledger, but for its Autogiro agreement. What a program for an earlier release cannot know of stays as it
    /// was, unless it is given.
    pub fn of_ledger(self, id: LedgerId, old: Option<&Ledger>) -> (Ledger, Option<Agreement>) {
        let (basics, ByCurrency { ceilings: (mut ceilings, names_setup_fee), organisation_no }) = self.basics_and_more;
        if !names_setup_fee {
            ceilings.setup_fee = old.and_then(|old| old.ceilings.setup_fee);
        }
        let Basics {
            currency,
            time_zone,
            name,
            address,
            bank,
            sellers,
            notice_days,
            takes_card_numbers,
            language,
            mail,
            retention_years,
        } = basics;
        let ledger = Ledger {
            id,
            name,
            address,
            currency,
            time_zone,
            bank,
            sellers,
            ceilings,
            autogiro: None,
            notice_days: notice_days.or(old.map(|old| old.notice_days)).unwrap_or_else(Ledger::usual_notice_days),
            terminal: old.and_then(|old| old.terminal.clone()),
            refuses_card_numbers: takes_card_numbers
                .map_or(old.is_some_and(|old| old.refuses_card_numbers), |takes| !takes),
            language: language.or(old.map(|old| old.language)).unwrap_or_default(),
            organisation_no: organisation_no.unwrap_or_else(|| old?.organisation_no.clone()),
            mail: mail.unwrap_or_else(|| old?.mail.clone()),
            retention_years: retention_years
                .or(old.map(|old| old.retention_years))
                .unwrap_or_else(Ledger::usual_retention_years),
        };
        (ledger, self.agreement)
    }
}

fn bank_details() -> Reader<BankDetails> {
    let number = |number: &str| match number.len() <= 15 && is_digits(&number.replace([' ', '-'], "")) {
        true => Ok(number.to_owned()),
        false => Err(BadValue::new("Must be at most 15 digits, spaces and hyphens")),
    };
    let details = fields!(BankDetails {
        account_no: required("bankAccountNo", parsed(number).matching("[0-9][0-9 -]*").of_length(15)),
        account_type: required("bankAccountType", one_of(ACCOUNT_TYPES).map(str::to_owned)),
        bic: optional("bic", text(11)),
        iban: optional("iban", parsed(parse_iban).like("SE4550000000058398257466")),
    });
    details.closed(&[]).object()
}

fn sender() -> Reader<Sender> {
    fields!(Sender { from: required("from", mail_address()), reply_to: optional("replyTo", mail_address()) })
        .closed(&[])
        .object()
}

fn organisation_no() -> Reader<String, Currency> {
    prose(30).check(|number, currency| Ok(parse_organisation_no(&tidy(&number), *currency)?)).like("556677-8899")
}

/// An object, or just the seller's number.
fn seller() -> Reader<Seller> {
    let named = fields!(Seller { number: required("sellerNumber", text(50)), name: optional("name", prose(100)) });
    named.or_else(Json::is_object, text(50).map(|number| Seller { number, name: None }))
}

/// And whether the set-up fee's is named, if only as null.
fn ceilings() -> Reader<(Ceilings, bool), Currency> {
    let rate = |name: &'static str| optional(name, percent().map(|rate| rate.get()));
    let fee = |name: &'static str| optional(name, amount_or_zero().map(Money::amount));
    let ceilings = fields!(Ceilings {
        debt_interest: rate("debtInterest"),
        penalty_interest: rate("penaltyInterest"),
        bill_fee: fee("billFee"),
        reminder_fee: fee("reminderFee"),
        collection_fee: fee("collectionFee"),
        setup_fee: fee("setupFee"),
    });
    let ceilings = ceilings.closed(&[]).object();
    let ceilings = ceilings.around(|json, given, own| Ok((own.read(json, given)?, json.member("setupFee").is_some())));
    optional("ceilings", ceilings).or(|_| Default::default())
}

/// A heading that it leaves out has the usual account.
fn chart() -> Reader<Chart> {
    let number =
        || integer(100..=99_999_999).with(|| json!({ "type": ["string", "integer"] })).matching("[1-9][0-9]{2,7}");
    let accounts = USUAL.map(|(heading, name, _)| optional(name, number().map(move |number| (heading, number))));
    Reader::all_of(accounts.into()).closed(&[]).object().map(|given| Chart::new(given.into_iter().flatten()))
}

fn autogiro_customer() -> Reader<String> {
    let number = integer(1..=999_999_u32).with(|| json!({ "type": ["string", "integer"] }));
    number.matching("0*[1-9][0-9]*").of_length(6).map(|number| format!("{number:06}"))
}

fn seal_key(text: &str) -> Result<String, BadValue> {
    parse_seal_key(text).map(|_| text.to_owned())
}

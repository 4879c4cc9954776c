//! What each folder may import, as `docs/architecture.md` has it; and the paths that items had before they moved.

use std::fs;
use std::path::{Path, PathBuf};

const DOMAIN: &str = "shared/domain/src";
const PLATFORM: &str = "shared/platform/src";

/// A crate, a folder or a file in it, and the parts of the two shared crates that it must not name.
const RULES: &[(&str, &str, &[&str])] = &[
    (DOMAIN, "values", &["credit", "cards", "wallets", "bank", "webhook"]),
    (DOMAIN, "credit", &["cards", "wallets", "bank", "webhook"]),
    (DOMAIN, "credit/book", &["account"]),
    (DOMAIN, "credit/journal.rs", &["account"]),
    (DOMAIN, "credit/document.rs", &["account"]),
    (DOMAIN, "webhook.rs", &["credit", "cards", "wallets", "bank"]),
    (DOMAIN, "cards", &["credit", "wallets", "bank", "webhook"]),
    (DOMAIN, "wallets", &["bank", "webhook"]),
    (DOMAIN, "bank", &["cards", "wallets", "webhook"]),
    (PLATFORM, "plumbing", &["credit", "cards", "wallets", "bank", "webhook", "steps", "credit_api"]),
    (PLATFORM, "catalog", &["steps", "credit_api"]),
    (PLATFORM, "credit_api", &["steps"]),
];

/// What a path may start with, after its crate's name. Anything else is a former path, which would get round the rules.
#[rustfmt::skip]
const ROOTS: &[&str] = &[
    "values", "credit", "cards", "wallets", "bank", "webhook", "BadValue", "Refusal", "is_default",
    "plumbing", "catalog", "steps", "credit_api", "keys", "App", "Error", "Result", "Tx",
    "transact", "form", "fields", "in_account", "in_ledger",
];

pub fn sources(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(folder) => folder.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.to_owned()],
    }
}

/// The words of each path in the code that starts from `root`, a list for each name in the braces that follow it.
fn paths<'a>(code: &'a str, root: &'a str) -> impl Iterator<Item = Vec<&'a str>> {
    let is_word = |symbol: char| symbol.is_alphanumeric() || symbol == '_';
    let starts = code.match_indices(root).filter(|(at, _)| !code[..*at].ends_with('$'));
    starts.flat_map(move |(at, _)| {
        let rest = &code[at + root.len()..];
        let names =
            rest.strip_prefix('{').map_or(vec![rest], |list| list.split('}').next().unwrap().split(',').collect());
        let path = move |name: &'a str| name.trim().split(|symbol| !is_word(symbol) && symbol != ':').next().unwrap();
        names
            .into_iter()
            .map(move |name| path(name).split("::").collect())
            .filter(|words: &Vec<&str>| !words[0].is_empty())
    })
}

#[test]
fn no_folder_imports_what_it_may_not() {
    let mut faults = Vec::new();
    for (within, folder, forbidden) in RULES {
        for file in sources(&Path::new(env!("CARGO_MANIFEST_DIR")).join(within).join(folder)) {
            let code = fs::read_to_string(&file).unwrap();
            let absolute = || paths(&code, "crate::").chain(paths(&code, "cardledger_domain::"));
            let former = absolute().filter(|words| !ROOTS.contains(&words[0]));
            let barred = absolute()
                .chain(paths(&code, "super::"))
                .filter(|words| words.iter().any(|word| forbidden.contains(word)));
            faults.extend(former.chain(barred).map(|words| format!("{} names {}", file.display(), words.join("::"))));
        }
    }
    assert_eq!(faults, Vec::<String>::new());
}

#[test]
fn an_import_is_seen_however_it_is_written() {
    let code = "use crate::{Refusal, credit::account};\nlet day = crate::account::today(); $crate::http";
    assert_eq!(
        Vec::from_iter(paths(code, "crate::")),
        [vec!["Refusal"], vec!["credit", "account"], vec!["account", "today"]]
    );
}

#[test]
fn an_item_that_moved_or_was_renamed_keeps_its_path() {
    use std::any::TypeId;

    use cardledger_domain::{self as domain, bank, cards, credit, values};

    macro_rules! same {
        ($($then:ty = $now:ty),* $(,)?) => { $(assert_eq!(TypeId::of::<$then>(), TypeId::of::<$now>());)* };
    }
    same!(
        domain::account::AccountNo = values::account_no::AccountNo,
        domain::money::Money = values::money::Money,
        domain::book::Charge = credit::book::FinanceCharge,
        domain::charge::Charge = cards::charge::CardCharge,
        domain::sighting::Fate = bank::import_record::Disposition,
        domain::direct_debit::Errand = bank::direct_debit::AutogiroInstruction,
        cardledger_platform::work::Task = cardledger_platform::jobs::Task,
        cardledger_platform::http::problem::Problem = cardledger_platform::credit_api::problem::Problem,
        cardledger_platform::charges::CardDetails = cardledger_platform::steps::card_charges::CardDetails,
    );
}

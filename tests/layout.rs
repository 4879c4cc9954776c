//! What each folder may import, as `docs/architecture.md` has it; and the paths that items had before they moved.

use std::fs;
use std::path::{Path, PathBuf};

/// A folder, and what its code must not name.
const RULES: &[(&str, &[&str])] = &[
    ("shared/domain/src/values", &["credit::", "cards::", "wallets::", "bank::", "webhook::"]),
    ("shared/domain/src/credit", &["cards::", "wallets::", "bank::", "webhook::"]),
    ("shared/domain/src/credit/book", &["credit::account"]),
    ("shared/domain/src/credit/journal.rs", &["credit::account"]),
    ("shared/domain/src/credit/document.rs", &["credit::account"]),
    ("shared/domain/src/webhook.rs", &["credit::", "cards::", "wallets::", "bank::"]),
    ("shared/domain/src/cards", &["credit::", "wallets::", "bank::", "webhook::"]),
    ("shared/domain/src/wallets", &["bank::", "webhook::"]),
    ("shared/domain/src/bank", &["cards::", "wallets::", "webhook::"]),
    (
        "shared/platform/src/plumbing",
        &["credit::", "cards::", "wallets::", "bank::", "webhook::", "steps", "credit_api"],
    ),
    ("shared/platform/src/catalog", &["steps", "credit_api"]),
    ("shared/platform/src/credit_api", &["steps"]),
];

fn sources(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(folder) => folder.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.to_owned()],
    }
}

#[test]
fn no_folder_imports_what_it_may_not() {
    let mut faults = Vec::new();
    for (folder, forbidden) in RULES {
        for file in sources(&Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)) {
            let code = fs::read_to_string(&file).unwrap();
            let names = |name: &&&str| {
                ["crate", "cardledger_domain"].iter().any(|root| code.contains(&format!("{root}::{name}")))
            };
            faults.extend(forbidden.iter().filter(names).map(|name| format!("{} imports {name}", file.display())));
        }
    }
    assert_eq!(faults, Vec::<String>::new());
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

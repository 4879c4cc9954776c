//! Documents in the customer's language, and the lines that the code asks for.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use cardledger_domain::values::language::Language;
use cardledger_redsys::Envelope;

use super::{debtor, raise_the_fee};
use crate::accounts::documents::{assert_says, pdfs, words};
use crate::cards::page::pay;
use crate::layout::sources;
use crate::support::*;

#[tokio::test]
async fn a_document_is_in_the_language_that_its_customer_had_that_day() {
    let world = World::on("2027-01-01").await;
    world.set(json!({"language": "sv"})).await.is(200);
    let address = json!({"streetAddress": "Åkervägen 3", "zipCode": "123 45", "city": "Växjö"});
    let swede = debtor(&world, json!({"name": "Provkund Öberg", "address": address})).await;
    let other = debtor(&world, json!({"language": "en"})).await;
    world.go_to("2027-03-14").await;
    let notice = text(&raise_the_fee(&swede).await["notice"]);
    world.set(json!({"language": "en"})).await.is(200);
    world.go_to("2027-03-15").await;

    let (first, notice) = (pdfs(&swede, "swedish").await, swede.owner.get(&notice).await.body);

    assert_says(
        &first[0],
        &[
            "Faktura",
            "Org.nr 556677-8899",
            "200,00 kr",
            "den 4 februari 2027",
            "991-2346",
            "Ny skuld 4 000,00",
            "10,00 %",
        ],
    );
    assert_says(&first[0], &["Det tar 35 månader, till december 2029,", "Skanna och betala 200,00 kr", "Sida 1 av 1"]);
    assert_says(&first[1], &["Påminnelse", "Att betala 260,00 kr", "Kapital 200,00"]);
    assert_says(&first[2], &["Påminnelseavgift 60,00", "Dröjsmålsränta 0,82"]);
    assert_says(&first[4], &["Inkassokrav"]);
    assert_says(&notice, &["Nya villkor", "Aviavgift 29,00 kr", "Postage"]);
    for pdf in first[..5].iter().chain([&notice]) {
        let words = words(pdf);
        assert!(!["?", "{", " the ", " of ", "SEK"].iter().any(|stray| words.contains(stray)), "{words}");
    }
    assert_says(&first[5], &["Bill", "Minimum to pay"]);
    assert_says(&pdfs(&other, "english").await[0], &["Bill", "200.00 SEK"]);
}

#[tokio::test]
async fn a_bill_has_a_code_only_for_what_is_to_be_paid_by_hand() {
    let world = World::on("2027-01-01").await;
    let [by_hand, by_debit] = [world.open_identified(json!({})).await, world.open_identified(json!({})).await];
    by_debit.consent(json!({})).await;
    for account in [&by_hand, &by_debit] {
        account.buy("4000.00").await;
    }
    world.go_to("2027-01-15").await;
    assert_says(&by_hand.last_pdf().await, &["Scan to pay 200.00 SEK"]);
    let debited = words(&by_debit.last_pdf().await);
    assert!(debited.contains("We will debit") && !debited.contains("Scan"), "{debited}");

    world.set(json!({"organisationNo": null})).await.is(200);
    world.go_to("2027-02-15").await;
    assert!(!words(&by_hand.last_pdf().await).contains("Scan"), "the Swedish format needs the lender's number");
}

#[tokio::test]
async fn a_letter_asks_for_nothing_that_a_debit_will_bring_in_time() {
    let world = World::on("2027-01-01").await;
    let account = world.open_identified(json!({})).await;
    account.buy("4000.00").await;
    world.go_to("2027-02-10").await;
    assert_says(&account.last_pdf().await, &["Reminder", "Scan to pay 260.00 SEK"]);
    account.consent(json!({})).await;
    world.go_to("2027-02-25").await;

    let letter = account.last_pdf().await;
    assert_says(&letter, &["Second reminder", "Autogiro is to bring 461.23 SEK"]);
    assert!(!words(&letter).contains("Scan"));
    let parts = "lateFees unpaidBills.0.dueDate unpaidBills.0.amount unpaidBills.1.dueDate unpaidBills.1.amount";
    assert_eq!(account.shows(parts).await, "60.00 2027-02-04 200.00 2027-03-07 201.23");
}

#[tokio::test]
async fn the_banks_page_is_asked_for_in_the_customers_language() {
    let world = World::on("2027-01-01").await;
    for (customer, code) in [(json!({"language": "sv"}), "008"), (json!({}), "002")] {
        let payment = pay(&debtor(&world, customer).await, json!({})).await.is(202);
        let form = form_urlencoded::Serializer::new(String::new())
            .extend_pairs(browser::get(&text(&payment["url"])).await.hidden())
            .finish();
        let asked = Envelope::from_form(form.as_bytes()).unwrap().unverified().unwrap();
        assert_eq!(asked.get("DS_MERCHANT_CONSUMERLANGUAGE").unwrap(), code);
    }
}

#[test]
fn the_code_asks_for_the_lines_that_there_are_and_for_all_of_them() {
    let known = BTreeSet::from_iter(cardledger_languages::lines(Language::En).iter().map(|(key, _)| *key));
    let group = |key: &str| key.split('.').next().unwrap().to_owned();
    let groups = BTreeSet::from_iter(known.iter().map(|key| group(key)));
    let folders = [
        "shared/languages/src",
        "shared/printing/src",
        "functions/mail-worker/src",
        "functions/console/assets/my",
        "local/assets",
    ];
    let files = folders.iter().flat_map(|folder| sources(&Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)));
    let code = String::from_iter(files.map(|file| fs::read_to_string(file).unwrap()));
    let is_key = |text: &&str| {
        text.split_once('.').is_some_and(|(first, name)| {
            groups.contains(first) && name.chars().all(|own| own.is_alphabetic() || own == '-')
        })
    };
    let asked = BTreeSet::from_iter(code.split('"').filter(is_key));
    assert_eq!(Vec::from_iter(asked.difference(&known)), Vec::<&&str>::new());

    // These are matched against the API's English, or chosen by one of its words.
    let is_chosen = |key: &&&str| {
        ["entry", "refusal"].contains(&&*group(key))
            || ["`{}.${", "\"{}.{"].iter().any(|start| code.contains(&start.replace("{}", &group(key))))
    };
    assert_eq!(Vec::from_iter(known.difference(&asked).filter(|key| !is_chosen(key))), Vec::<&&str>::new());
}

#[tokio::test]
async fn a_write_off_that_a_won_dispute_takes_back_is_told_in_swedish() {
    let world = World::on("2027-01-05").await;
    let account = world.open_with(json!({}), json!({"customer": {"language": "sv"}})).await;
    for amount in ["3000", "2500"] {
        account.buy(amount).await;
    }
    account.act("/write-offs", json!({"amount": 3000, "reason": "A"})).await.is(201);
    account.pay("2500", "2027-01-05").await;
    let resolve = format!("{}/resolve", text(&account.dispute(json!({})).await.is(201)["@id"]));
    world.operator.post(&resolve, json!({"outcome": "customer", "reason": "A"})).await.is(201);
    account.buy("100").await;
    world.go_to("2027-01-15").await;
    assert_says(&account.last_pdf().await, &["Avskrivning återförd"]);
}

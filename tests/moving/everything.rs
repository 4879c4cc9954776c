//! One customer with a detail of their own in every field that there is. The export holds them all, and none outlasts
//! the erasure.
//!
//! A new kind of item fails here until `kinds` has it; and if it is personal, until this story writes one.

use std::cell::RefCell;
use std::collections::BTreeSet;

use cardledger_personal_data::kinds::{self, Fate};

use super::imports::{account_of, with_a_profile};
use crate::accounts::campaigns::offer;
use crate::support::files::{Entry, advice, notification, specification};
use crate::support::*;

/// Every text of theirs starts with it.
const MARK: &str = "zyxqj";
const NUMBER: &str = "zyxqjnumber";
const PATH: &str = "/ledger/customers/v1/501/customer/zyxqjnumber";

const WALLET_CARD: &str = "4729333012967719";
const BANK_ACCOUNT: &str = "98765432109";

/// The details that cannot have the mark: those that go at once, and those that the books keep.
const GO_AT_ONCE: [&str; 4] = [WALLET_CARD, "472933******7719", "854790******0648", "19800101-1231"];
const GO_AT_THE_END: [&str; 4] = [BANK_ACCOUNT, "19121212-1212", "191212121212", "79927398713"];

#[derive(Default)]
struct Details(RefCell<BTreeSet<String>>);

impl Details {
    fn of(&self, field: &str) -> String {
        self.0.borrow_mut().insert(format!("{MARK}{field}"));
        format!("{MARK}{field}")
    }

    fn reason(&self, field: &str, more: Value) -> Value {
        with(more, json!({"reason": self.of(field)}))
    }
}

async fn credit_account(world: &World, own: &Details, other: &Account) -> Account {
    let address = ["addressee", "careof", "street", "zip", "city"].map(|line| own.of(line)).join(",");
    world
        .import_accounts(format!(
            "customerNo,profile,limit,name,identity,addressee,careOf,street,zip,city,email,principal,oldReference\n\
             {NUMBER},standard,50000,{} {},19121212-1212,{address},{}@example.com,100,79927398713\n",
            own.of("first"),
            own.of("last"),
            own.of("oldmail"),
        ))
        .await;
    let (account, staff) = (account_of(world, NUMBER).await, world.operator.keyed(&unique()));
    staff.patch(PATH, json!({"email": format!("{}@example.com", own.of("mail")), "language": "sv"})).await.is(200);
    account.consent(json!({"bankAccount": {"clearingNo": "5001", "accountNo": BANK_ACCOUNT}})).await;
    account.owner.patch(&account.path, json!({"charityDonation": true})).await.is(200);
    let holder =
        json!({"name": own.of("holder"), "number": own.of("holderno"), "nationalConsumerIdentifier": "19800101-1231"});
    let card = account
        .act("/cards", json!({"PanTrunc": "854790******0648", "token": own.of("token"), "cardHolder": holder}))
        .await
        .is(201);
    world
        .operator
        .post("/api/credit-card-installments", plan(&card["cardId"], json!({"concept": own.of("loan")})))
        .await
        .is(201);

    let authorize = async |name: &str| {
        let names = json!({"sellerAuthorizationTransactionId": own.of(&format!("{name}id")), "pointOfSale": own.of(&format!("{name}shop"))});
        text(&account.authorize_with("2000", names).await.is(201)["@id"])
    };
    offer(world, "twelve", json!({})).await.is(200);
    for (name, campaign) in [("sale", None), ("parts", Some("twelve"))] {
        let (sale, invoice) = (authorize(name).await, own.of(&format!("{name}#invoice")));
        account
            .seller
            .post(&format!("{sale}/captures"), json!({"amount": 2000, "invoiceNumber": invoice, "campaign": campaign}))
            .await
            .is(201);
        for note in [invoice, own.of(&format!("{name}note"))] {
            account.seller.post(&format!("{sale}/credits"), json!({"amount": 1, "invoiceNumber": note})).await.is(201);
        }
    }
    account.seller.post(&format!("{}/cancellations", authorize("cancelled").await), Value::Null).await.is(201);
    authorize("released").await;
    world.operator.delete(&account.list("/reservations", "@id").await[0]).await.is(204);
    let purchase = account
        .list("/transactions", "kind id")
        .await
        .into_iter()
        .find_map(|line| Some(line.strip_prefix("purchase ")?.to_owned()));
    let dispute = account.dispute(own.reason("dispute", json!({"amount": 5, "transactionId": purchase}))).await.is(201);
    world
        .operator
        .post(&format!("{}/resolve", text(&dispute["@id"])), own.reason("verdict", json!({"outcome": "customer"})))
        .await
        .is(201);
    let application =
        account.owner.post(&account.at("/apply-for-raised-credit-limit"), json!({"creditLimit": 60_000})).await.is(201);
    world
        .operator
        .post(&format!("{}/reject", text(&application["@id"])), own.reason("rejection", json!({})))
        .await
        .is(200);
    let terms = json!({"description": own.of("terms"), "accountAlias": own.of("alias")});
    account.act("/term-changes", own.reason("change", json!({"from": "2027-01-05", "terms": terms}))).await.is(201);
    account
        .act("/term-changes", own.reason("notice", json!({"from": "2027-06-01", "terms": {"billFee": 5}})))
        .await
        .is(201);
    account.act("/adjustments", own.reason("adjustment", json!({"type": "charge", "amount": 1}))).await.is(201);
    account.act("/blocks", own.reason("block", json!({"type": "other"}))).await.is(201);

    account
        .act("/payments", json!({"amount": 33, "paymentDate": "2027-01-05", "reference": own.of("keyed")}))
        .await
        .is(201);
    for (from, to) in [(other, &account), (&account, other)] {
        world
            .operator
            .post(
                &format!("{}/move", from.pay("1", "2027-01-05").await),
                json!({"accountNo": to.no, "reason": "Mixed up"}),
            )
            .await
            .is(201);
    }
    account
}

async fn wallet_and_cards(world: &World, own: &Details, account: &Account) {
    let (owner, topup) = (&account.owner, world.topup().await);
    let wallet = Wallet::of(owner).await;
    let deleted = wallet.add(json!({})).await;
    wallet.buy("3").await.is(201);
    owner.patch(&format!("/v1/billings/{}/pay/", wallet.billings("id").await[0]), json!({"value": 3})).await.is(200);
    owner.delete(&format!("{}{deleted}/", wallet.cards)).await.is(204);
    let card = owner
        .keyed("kept")
        .post(&wallet.cards, wallet.card(json!({"cardholder_name": own.of("walletname"), "number": WALLET_CARD})))
        .await;
    owner
        .post(
            "/api/credit-card-installments",
            plan(&card.is(201)["id"], json!({"concept": own.of("concept"), "amount": 12})),
        )
        .await
        .is(201);
    topup.post("/topup-card", json!([voucher("1", json!({}))])).await.is(200);
    owner.post("/topup-card/redeem", voucher("2", json!({}))).await.is(404);
    owner.post("/topup-card/redeem", voucher("1", json!({}))).await.is(200);
    wallet.buy("20").await.is(201);

    let (stored, amount) = world.register(owner).await;
    owner.post("/creditcardvalidation", json!({"idcreditcard": stored, "amount": "1.96"})).await;
    owner.post("/creditcardvalidation", json!({"idcreditcard": stored, "amount": amount})).await.is(200);
    owner.patch(&format!("/creditcard/{}", text(&stored)), json!({"cardusername": own.of("cardname")})).await.is(200);
    owner.post(&account.at("/card-payments"), json!({"idcreditcard": stored, "amount": 2})).await.is(202);
    owner
        .post(&account.at("/card-payments"), json!({"returnUrl": format!("/{}", own.of("return")), "amount": 2}))
        .await
        .is(202);
}

async fn bank_and_mail(world: &World, own: &Details, account: &Account, other: &Account) {
    let reference = account.shows("bankPayment.paymentReference").await;
    let message = |name: &str| format!("<Ustrd>{}</Ustrd>{}", own.of(name), files::ocr(&reference));
    let entries = [
        Entry::lump("2027-01-05", "11").with(Some(&own.of("bankname")), "11", &message("message")),
        Entry::lump("2027-01-05", "33").with(None, "33", &message("twin")).named("twin"),
        Entry::payment("2027-01-05", "12", "79927398713").named("old"),
        Entry::payment("2027-01-05", "13", &own.of("wrongreference")).named("wrong"),
    ];
    world.import(notification(&entries).replace("Åsa &amp; Örjan", &own.of("payer"))).await;
    let held = world.suspense().await;
    let of = |amount: &str, rel: &str| {
        format!("{}/{rel}", text(&held.iter().find(|one| one["amount"] == amount).unwrap()["@id"]))
    };
    world.operator.post(&of("33.00", "dismiss"), own.reason("dismissal", json!({}))).await.is(200);
    world.operator.post(&of("13.00", "assign"), json!({"accountNo": account.no})).await.is(200);
    let theirs = other.shows("bankPayment.paymentReference").await;
    world
        .import(format!(
            "date;amount;reference;text;payer;status\n2027-01-05;14,00;{reference};{};{};booked\n\
             2027-01-05;15,00;{reference};{};;pending\n2027-01-05;16,00;{theirs};Neighbourly;Neighbour;booked\n",
            own.of("row"),
            own.of("sender"),
            own.of("pending"),
        ))
        .await;

    world.go_to("2027-01-07").await;
    world.import(advice("20270107", &format!("{}01", account.no), "4232")).await;
    world.go_to("2027-02-04").await;
    world.import(specification(&world.last_debit(account).await, 0)).await;
    assert!(world.mail().await.len() >= 2, "a bill and a notice are mailed");
    account.act("/waivers", own.reason("waiver", json!({"type": "interest", "amount": "0.01"}))).await.is(201);
    account.act("/pauses", own.reason("pause", json!({"until": "2027-02-20"}))).await.is(201);
}

async fn close(world: &World, own: &Details, account: &Account) {
    account.pay("20000", "2027-02-04").await;
    world.go_to("2027-02-15").await;
    account.act("/payouts", json!({"reference": own.of("payout")})).await.is(201);
    world.erase(NUMBER).await.is_problem(409, &format!("Account {} is not closed", account.no));
    account.owner.post(&account.at("/request-close-account"), Value::Null).await.is(200);
    world.settle_with("sellers/1", "2027-02-15").await.is(201);
    world.go_to("2027-02-17").await;
}

async fn assert_gone(world: &World, details: &[&str]) {
    let table = table::read(world).await;
    let has = |text: &String| details.iter().find(|detail| text.to_lowercase().contains(*detail));
    let left = Vec::from_iter(table.iter().filter_map(|(key, text)| Some((key, has(text)?))));
    assert!(left.is_empty(), "{left:#?}");
}

fn kind(partition: &str, sort: &str) -> &'static kinds::Kind {
    kinds::of(partition.split_once('#').unwrap().1, sort)
        .unwrap_or_else(|| panic!("`kinds` does not have {partition} {sort}"))
}

/// The names of the functions in `catalog/keys` that make an item's key.
fn key_functions() -> BTreeSet<String> {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("shared/platform/src/catalog/keys");
    let code: String =
        crate::layout::sources(&folder).iter().map(|file| std::fs::read_to_string(file).unwrap()).collect();
    let signatures = code.split(" fn ").skip(1).filter_map(|rest| Some(rest.split_once("{\n")?.0));
    signatures
        .filter(|signature| signature.contains("-> Key<"))
        .map(|signature| signature.split('(').next().unwrap().to_owned())
        .collect()
}

#[tokio::test(flavor = "multi_thread")]
async fn the_export_has_every_detail_and_none_is_left_after_the_retention_time() {
    // These two are other ways to an item that has a key of its own.
    let listed = kinds::ALL.iter().map(|kind| kind.key).chain(["entry", "payment_by_id"]).map(str::to_owned).collect();
    assert_eq!(key_functions(), listed, "say in `kinds` what export and erasure do with each kind of item");

    let (world, own) = (with_a_profile(&[]).await, Details::default());
    world.set(json!({"mail": {"from": "bills@example.com"}})).await.is(200);
    let other = world
        .open_with(json!({}), json!({"customer": {"name": "Neighbour", "nationalConsumerIdentifier": "198500721231"}}))
        .await;
    let account = credit_account(&world, &own, &other).await;
    wallet_and_cards(&world, &own, &account).await;
    bank_and_mail(&world, &own, &account, &other).await;
    close(&world, &own, &account).await;

    let revealing = world.token(json!({"sub": NUMBER, "scope": "reveal"})).await;
    let export = revealing.get(&format!("{PATH}/export")).await;
    let (records, all) = (export.is(200)["records"].clone(), export.text());
    let details = own.0.take();
    let missing = Vec::from_iter(
        details
            .iter()
            .map(String::as_str)
            .chain(GO_AT_ONCE)
            .chain(GO_AT_THE_END)
            .filter(|detail| !all.contains(detail)),
    );
    assert!(missing.is_empty(), "{missing:?}");
    let lacking = Vec::from_iter(
        kinds::ALL.iter().map(|kind| kind.list).filter(|list| !list.is_empty() && records[list].is_null()),
    );
    assert!(lacking.is_empty(), "{lacking:?}");
    assert!(
        ["Neighbour", "\"by\":\"operator\"", "ciphertext", "magic"].iter().all(|others| !all.contains(others)),
        "{all}"
    );
    assert!(
        !account.owner.get(&format!("{PATH}/export")).await.text().contains(WALLET_CARD),
        "a card's number needs its role"
    );
    assert!(
        crate::accounts::documents::words(&account.owner.get(&text(&records["documents"][0]["pdf"])).await.body)
            .contains("zyxqjstreet")
    );

    let trial = async || world.operator.read(&format!("{B}/trial-balance")).await["items"].clone();
    let neighbours = async || {
        other.owner.read(&format!("{}/export", other.shows("customer").await)).await["records"]["bankFileRows"].clone()
    };
    let (books, their_rows) = (trial().await, neighbours().await);
    let erasure = world.operator.keyed("erase").post(&format!("{PATH}/erase"), Value::Null).await.is(201);
    assert_eq!(column(std::slice::from_ref(&erasure), "status endsOn prepaid.SEK"), ["retained 2035-01-01 30.00"]);
    // A stored answer lasts a day, and the books keep the files.
    let table = table::read(&world).await;
    let kept = table.iter().filter(|((partition, _), _)| {
        !["501#request", "501#activity"].iter().any(|start| partition.starts_with(start))
    });
    let kept: String = kept.map(|(_, text)| text.as_str()).collect();
    let at_once = ["mail", "oldmail", "holder", "holderno", "token", "walletname", "concept", "cardname"]
        .map(|field| format!("{MARK}{field}"));
    assert_eq!(
        Vec::from_iter(at_once.iter().map(String::as_str).chain(GO_AT_ONCE).filter(|detail| kept.contains(detail))),
        [""; 0]
    );
    assert_eq!(
        column(&[world.operator.read(PATH).await], "name address email erasedOn"),
        ["zyxqjfirst zyxqjlast - - 2027-02-17"]
    );
    world.assert_verifies().await;

    world.go_to("2034-12-31").await;
    assert!(
        account.owner.get(&format!("{PATH}/export")).await.text().contains("zyxqjstreet"),
        "the bills are kept as they were sent"
    );
    world.go_to("2035-01-01").await;
    assert_eq!(column(&[world.operator.read(&text(&erasure["@id"])).await], "status customerNo"), ["done -"]);
    assert_gone(&world, &[[MARK].as_slice(), &GO_AT_ONCE, &GO_AT_THE_END].concat()).await;
    world.assert_verifies().await;
    assert_eq!((trial().await, neighbours().await), (books, their_rows));
    world.operator.get(&format!("{PATH}/export")).await.is(404);

    // What hides a detail behind a hash is gone too: the neighbour's is all that is left of those kinds.
    let is_deleted = |kind: &&kinds::Kind| matches!(kind.personal, Some((_, Fate::AtOnce | Fate::AtTheEnd)));
    let left = BTreeSet::from_iter(
        table::read(&world)
            .await
            .into_iter()
            .filter(|(_, text)| !text.contains(&other.no) && !text.contains(&other.customer))
            .map(|((partition, sort), _)| kind(&partition, &sort))
            .filter(is_deleted)
            .map(|kind| kind.key),
    );
    assert_eq!(Vec::from_iter(left), ["customer", "new_ledger_activity"]);
    for route in ["", "/transactions", "/bills", "/plans", "/disputes", "/term-changes", "/activity"] {
        world.operator.read(&account.at(route)).await;
    }
    let bill = world.operator.read_all(&account.at("/bills")).await.pop().unwrap();
    assert!(
        !crate::accounts::documents::words(&world.operator.get(&text(&bill["document"])).await.body).contains(MARK)
    );

    let calls = world.wire.take();
    let puts = calls
        .iter()
        .flat_map(|call| call.request["TransactItems"].as_array().into_iter().flatten())
        .filter_map(|action| action["Put"].get("Item"));
    let written = BTreeSet::from_iter(puts.map(|item| kind(&text(&item["pk"]["S"]), &text(&item["sk"]["S"])).key));
    // A search is stored only in a large table, which another test has.
    let unwritten = kinds::ALL
        .iter()
        .filter(|kind| kind.personal.is_some() && kind.partition != "search" && !written.contains(kind.key));
    assert_eq!(Vec::from_iter(unwritten.map(|kind| kind.key)), [""; 0], "the story must write every personal kind");
    let outside: String =
        calls.iter().filter(|call| call.operation == "SendMessageBatch").map(|call| call.request.to_string()).collect();
    assert!(!(outside + &log::all()).contains(MARK), "no queue and no log has had a detail");
}

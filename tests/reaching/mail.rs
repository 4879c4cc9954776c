//! Mail: what goes out, and what happens when SES says no, or nothing.

use std::collections::VecDeque;
use std::sync::Mutex;

use cardledger_platform::jobs::Job;
use cardledger_platform::work;

use super::{debtor, deliveries, mailing_world, raise_the_fee, undelivered};
use crate::support::wire::Fault;
use crate::support::*;

const BILLED: &str = "2027-01-14T23:00:00Z";

async fn reachable(world: &World) -> Account {
    debtor(world, json!({"email": "anna@example.com"})).await
}

async fn failed(world: &World) -> Vec<String> {
    column(&world.operator.read_all(&format!("{B}/failed-work")).await, "failures cause")
}

/// A bounce is no due work, so moving the clock does not wait for it.
async fn wait_for_paper(world: &World, count: usize) {
    for _ in 0..300 {
        if undelivered(world, "id").await.len() == count {
            return;
        }
        tokio::time::sleep(std::time::Duration::from_millis(100)).await;
    }
}

#[tokio::test]
async fn bills_letters_and_notices_go_out_with_the_pdf_that_is_kept() {
    let world = mailing_world(&[]).await;
    let account = debtor(&world, json!({"name": "Anna", "email": "anna@example.com", "language": "sv"})).await;
    world.go_to("2027-02-10").await;
    let change = raise_the_fee(&account).await;
    assert_eq!(column(std::slice::from_ref(&change), "delivery.channel delivery.status"), ["email pending"]);
    world.settle().await;

    let mail = world.mail().await;
    assert_eq!(
        column(&mail, "to subject attachments.0.name attachments.0.contentType"),
        [
            "anna@example.com Faktura från Sandbox Credit faktura-10000010001.pdf application/pdf",
            "anna@example.com Påminnelse från Sandbox Credit paminnelse-10000010002.pdf application/pdf",
            "anna@example.com Nya villkor från Sandbox Credit nya-villkor-1000001-1.pdf application/pdf",
        ]
    );
    assert_eq!(column(&mail[..1], "from replyTo"), ["Sandbox Credit <bills@example.com> help@example.com"]);
    for phrase in [
        "Hej Anna,",
        "200,00\u{a0}kr",
        "991-2346",
        "100000199",
        &format!("{}/my?ledger=501&", world.stack.url),
        "language=sv#/1000001",
    ] {
        assert!(text(&mail[0]["text"]).contains(phrase) && text(&mail[0]["html"]).contains(phrase), "{phrase}");
    }
    let links = [account.list("/bills", "document").await, vec![text(&change["notice"])]].concat();
    for (mail, link) in mail.iter().zip(links) {
        let attached = world.anonymous.get(&text(&mail["attachments"][0]["url"])).await.body;
        assert!(attached.starts_with(b"%PDF") && attached == account.owner.get(&link).await.body, "{link}");
    }
    assert_eq!(deliveries(&account).await, ["email sent -"; 2]);
    assert_eq!(account.list("/term-changes", "delivery.status").await, ["sent"]);
    assert!(undelivered(&world, "id").await.is_empty());
}

#[tokio::test]
async fn it_is_off_until_there_is_a_sender_and_then_sends_nothing_old() {
    let world = World::on("2027-01-01").await;
    let (account, unreachable) = (reachable(&world).await, debtor(&world, json!({})).await);
    world.go_to("2027-01-15").await;
    world.set(json!({"mail": {"from": "bills@example.com"}})).await.is(200);
    world.go_to("2027-02-10").await;

    assert_eq!(column(&world.mail().await, "subject"), ["Reminder from Sandbox Credit"]);
    assert_eq!(deliveries(&account).await, ["paper pending no-sender", "email sent -"]);
    assert_eq!(deliveries(&unreachable).await, ["paper pending no-sender", "paper pending no-email"]);
}

#[tokio::test]
async fn what_changes_before_a_mail_goes_is_heeded() {
    let world = mailing_world(&[]).await;
    world.wire.sabotage(|call| (call.operation == "SendEmail").then(|| Fault::error("SendingPausedException")));
    let [moved, gone, withdrawn] = [reachable(&world).await, reachable(&world).await, reachable(&world).await];
    for account in [&moved, &gone] {
        raise_the_fee(account).await;
    }
    let change = text(&raise_the_fee(&withdrawn).await["@id"]);
    world.settle().await;
    world.operator.patch(&moved.shows("customer").await, json!({"email": "new@example.com"})).await.is(200);
    world.operator.patch(&gone.shows("customer").await, json!({"email": null})).await.is(200);
    world.operator.delete(&change).await.is(204);
    world.wire.mend();
    world.go_to("2027-01-02").await;

    assert_eq!(column(&world.mail().await, "to"), ["new@example.com"]);
    assert_eq!(undelivered(&world, "accountNo delivery.reason").await, [format!("{} no-email", gone.no)]);
    assert_eq!(withdrawn.list("/term-changes", "delivery").await, ["-"]);
}

#[tokio::test]
async fn a_refused_or_bounced_address_goes_to_paper_and_into_no_log_or_queue() {
    let world = mailing_world(&[]).await;
    let addresses =
        ["unheard-of@nowhere.invalid", "bounce+unheard-of@simulator.amazonses.com", "unheard-of@example.com"];
    for email in addresses {
        debtor(&world, json!({"email": email})).await;
    }
    world.go_to("2027-01-15").await;
    wait_for_paper(&world, 2).await;
    assert_eq!(undelivered(&world, "id delivery.reason").await, ["1000001-1 refused", "1000002-1 bounced"]);

    // Days later, and when the table does not answer at first.
    world.go_to("2027-01-18").await;
    let bounce = json!({"Records": [{"messageId": "late", "body": r#"{"ledger": "501", "task": "bounce", "id": "1000003-1"}"#}]});
    let worker = crate::operating::work::function_at(&world, "mail-worker", "2027-01-18T08:00:00Z");
    world.wire.spoil("TransactWriteItems", [Fault::error("AccessDeniedException")]);
    for failures in [1, 0] {
        let answer =
            work::handle_batch(&worker, cardledger_mail_worker::run, serde_json::from_value(bounce.clone()).unwrap())
                .await;
        assert_eq!(answer.batch_item_failures.len(), failures);
    }

    assert_eq!(undelivered(&world, "id delivery.reason").await[2], "1000003-1 bounced");
    let queued = Vec::from_iter(
        world.wire.take().into_iter().filter(|call| call.operation == "SendMessageBatch").map(|call| call.request),
    );
    assert!(json!(queued).to_string().contains("1000002-1") && !json!(queued).to_string().contains('@'));
    assert!(!log::all().contains("unheard-of") && failed(&world).await.is_empty());
}

#[tokio::test(flavor = "multi_thread")]
async fn messages_that_come_together_or_again_send_one_mail() {
    let world = mailing_world(&[]).await;
    let account = reachable(&world).await;
    raise_the_fee(&account).await;
    world.wire.sabotage(|call| (call.operation == "SendEmail").then_some(Fault::Delay));
    let (worker, job) = (
        crate::operating::work::function_at(&world, "mail-worker", "2027-01-01T08:00:00Z"),
        Job::parse(r#"{"ledger": "501", "task": "mail", "id": "1000001-n1"}"#).unwrap(),
    );
    at_once(8, 4, async |_| cardledger_mail_worker::run(&worker, &job).await.unwrap()).await;
    world.go_to("2027-01-03").await;
    assert_eq!(world.mail().await.len(), 1);
}

#[tokio::test]
async fn a_mail_is_repeated_only_when_its_answer_is_lost_and_then_not_for_ever() {
    let world = mailing_world(&[]).await;
    let account = reachable(&world).await;
    world.wire.spoil("SendEmail", [Fault::LoseReply]);
    world.go_to_instant("2027-01-14T23:09:59Z").await;
    assert_eq!((world.mail().await.len(), deliveries(&account).await), (1, vec!["email pending -".to_owned()]));
    world.go_to("2027-01-20").await;
    assert_eq!((world.mail().await.len(), deliveries(&account).await), (2, vec!["email sent -".to_owned()]));

    world.wire.spoil("SendEmail", std::iter::repeat_with(|| Fault::LoseReply));
    world.go_to("2027-02-14").await;
    assert_eq!((world.mail().await.len(), &*deliveries(&account).await[1]), (5, "paper pending unconfirmed"));
}

/// The refusal is stored, but the worker is told that it lost a race, and so comes to store it again.
#[tokio::test]
async fn a_refusal_gives_back_its_own_attempt_and_no_other() {
    let world = mailing_world(&[]).await;
    let account = reachable(&world).await;
    let (send, commit) = ("SendEmail", "TransactWriteItems");
    let faults = Mutex::new(VecDeque::from([
        (send, Fault::LoseReply),
        (send, Fault::error("SendingPausedException")),
        (commit, Fault::LoseReply),
        (commit, Fault::cancelled("TransactionConflict")),
    ]));
    world.wire.sabotage(move |call| {
        let is_next = |(operation, _): &(&str, Fault)| call.function == "mail-worker" && call.operation == *operation;
        let mut faults = faults.lock().unwrap();
        let scripted = faults.front().is_some_and(is_next).then(|| faults.pop_front().unwrap().1);
        scripted.or((call.operation == send).then_some(Fault::LoseReply))
    });
    world.go_to("2027-01-20").await;
    assert_eq!((world.mail().await.len(), &*deliveries(&account).await[0]), (3, "paper pending unconfirmed"));
}

#[tokio::test]
async fn a_used_up_sending_rate_is_waited_out_and_is_no_failure() {
    for (patience, at_once) in [("0", 0), ("60", 1)] {
        let world = mailing_world(&[("PATIENCE_SECONDS", patience)]).await;
        reachable(&world).await;
        world.wire.spoil("SendEmail", ["TooManyRequestsException", "LimitExceededException"].map(Fault::error));
        world.go_to_instant(BILLED).await;
        assert_eq!((world.mail().await.len(), failed(&world).await.len()), (at_once, 0));
        world.go_to_instant("2027-01-14T23:02:00Z").await;
        assert_eq!(world.mail().await.len(), 1);
    }
}

#[tokio::test]
async fn a_fault_of_the_sender_is_the_operators_and_holds_up_no_bill() {
    let world = mailing_world(&[]).await;
    world.set(json!({"mail": {"from": "bills@unverified.invalid"}})).await.is(200);
    let account = reachable(&world).await;
    world.go_to_instant("2027-01-14T23:05:00Z").await;
    assert_eq!(failed(&world).await, ["3 SES does not send: the ledger's sender is not verified"]);
    assert_eq!(deliveries(&account).await, ["email pending -"]);

    world.go_to("2027-01-18").await;
    assert_eq!((deliveries(&account).await, failed(&world).await.len()), (vec!["paper pending delayed".to_owned()], 0));
    assert!(!log::all().contains("unverified.invalid"));
}

#[tokio::test]
async fn a_name_adds_no_header_and_no_markup() {
    let world = mailing_world(&[]).await;
    let lender = "Åkes \"Shop\" <evil@example.com>,\u{2028}Bcc: x {name} & Sons, of a name that runs on";
    world.set(json!({"name": lender})).await.is(200);
    debtor(&world, json!({"name": "<img src=x onerror='a'>{lender}", "email": "anna@example.com"})).await;
    world.go_to_instant(BILLED).await;

    let call = world.wire.take().into_iter().find(|call| call.operation == "SendEmail").unwrap().request;
    let header = text(&call["FromEmailAddress"]);
    let name = header.strip_suffix(" <bills@example.com>").unwrap();
    assert!(name.split(' ').all(|word| word.starts_with("=?UTF-8?B?") && word.len() <= 75), "{header}");
    let (mail, lender) = (world.mail().await.remove(0), lender.replace('\u{2028}', " "));
    assert_eq!(
        [&mail["from"], &mail["subject"]].map(text),
        [format!("{lender} <bills@example.com>"), format!("Bill from {lender}")]
    );
    let html = text(&mail["html"]);
    assert!(html.contains("Hello &lt;img src=x onerror=&#39;a&#39;&gt;{lender},") && !html.contains("<evil"), "{html}");
}

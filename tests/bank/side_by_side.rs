//! A file's payments to different accounts are decided side by side, and must come out as they do one by one.

use crate::support::files::{Entry, notification};
use crate::support::*;

const ACCOUNTS: usize = 20;

/// The rows that name no account, or share a name of the bank's, all go to the same items.
async fn outcome(rows_in_a_file: usize) -> (Vec<String>, usize) {
    let world = World::on("2027-01-01").await;
    let mut entries = Vec::new();
    let accounts = world.open_many("standard", ACCOUNTS).await;
    for (place, account) in accounts.iter().enumerate() {
        account.buy("1000").await;
        let reference = account.shows("bankPayment.paymentReference").await;
        entries.push(Entry::payment("2027-01-20", "200", &reference).named(&format!("own {}", place / 2)));
        entries.extend(
            (place % 3 == 0).then(|| Entry::payment("2027-01-20", "200", "nobody").named(&format!("stray {place}"))),
        );
    }
    world.go_to("2027-02-10").await;
    world.wire.take();
    for entries in entries.chunks(rows_in_a_file) {
        world.import(notification(entries)).await;
    }
    let commits = world.wire.take_of("bank-worker").into_iter().filter(|call| call.operation == "TransactWriteItems");

    // Were a shelf written over, its transfers would be booked again.
    assert_eq!(world.import(notification(&entries)).await["duplicates"], entries.len());
    let mut outcome = column(&world.suspense().await, "amount status");
    for account in &accounts {
        outcome.extend(account.list("/transactions", "date kind amount").await);
    }
    world.assert_verifies().await;
    (outcome, commits.count())
}

#[tokio::test(flavor = "multi_thread")]
async fn a_whole_file_gives_what_its_rows_give_one_at_a_time_in_few_transactions() {
    let ((whole, commits), (one_by_one, _)) = tokio::join!(outcome(usize::MAX), outcome(1));
    assert_eq!(whole, one_by_one);
    assert!(
        whole.iter().filter(|line| line.contains("payment")).count() == ACCOUNTS && commits <= 5,
        "{commits} {whole:?}"
    );
}

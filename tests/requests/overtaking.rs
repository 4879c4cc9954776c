//! One request is stopped at each of its calls in turn, while another passes it.

use std::sync::Mutex;

use futures_util::FutureExt;
use tokio::sync::oneshot;

use crate::accounts::campaigns::offer;
use crate::support::wire::Fault;
use crate::support::*;

#[derive(Clone, Copy, Debug)]
enum Act {
    Capture,
    Cancel,
    Refund,
    Uphold,
    Reject,
    Dispute,
    Preview,
    Split,
    WriteOff,
}

/// 400.00 is bought of an authorization of 1000.00, and 100.00 of that may be disputed.
struct Sale {
    account: Account,
    authorization: String,
    purchase: String,
    dispute: Option<String>,
}

impl Sale {
    async fn new(world: &World, is_disputed: bool) -> Self {
        let account = world.open(json!({})).await;
        let authorization = account.reserve("1000").await;
        account.capture(&authorization, "400").await.is(201);
        let purchase = account.list("/transactions", "id").await.remove(0);
        let dispute = match is_disputed {
            true => Some(text(&account.dispute(json!({"amount": 100})).await.is(201)["@id"])),
            false => None,
        };
        Self { account, authorization, purchase, dispute }
    }

    async fn undergo(&self, act: Act) -> String {
        let Self { account, authorization, purchase, dispute } = self;
        let resolve = async |outcome: &str| {
            let path = format!("{}/resolve", dispute.as_ref().unwrap());
            account.operator.post(&path, json!({"outcome": outcome, "reason": "A"})).await
        };
        let answer = match act {
            Act::Capture => account.capture(authorization, "600").await,
            Act::Cancel => account.seller.post(&format!("{authorization}/cancellations"), Value::Null).await,
            Act::Refund => account.credit(authorization, "300").await,
            Act::Uphold => resolve("customer").await,
            Act::Reject => resolve("seller").await,
            Act::Dispute => account.act("/disputes", json!({"transactionId": purchase, "reason": "A"})).await,
            Act::Preview => {
                let objection = json!({"transactionId": purchase, "reason": "A"});
                let shown = account.act("/disputes?preview=true", objection).await;
                return column(&[shown.json()], "effects.0.before.payoffAmount effects.0.after.payoffAmount").concat();
            }
            Act::Split => account.act("/plans", json!({"transactionId": purchase, "campaign": "twelve"})).await,
            Act::WriteOff => account.act("/write-offs", json!({"reason": "A"})).await,
        };
        answer.status.to_string()
    }

    async fn outcome(&self, answers: [String; 2]) -> String {
        let shown = self.account.shows("status totalBalance reservedAmount disputedAmount writtenOffAmount").await;
        format!("{answers:?} {shown}")
    }

    /// The outcome, unless `slow` makes no more than so many calls.
    async fn overtake(&self, world: &World, slow: Act, calls: usize, quick: Act) -> Option<String> {
        let ((stop, stopped), (go, gone)) = (oneshot::channel(), oneshot::channel::<()>());
        let wait = Fault::Await(async move { _ = (stop.send(()), gone.await) }.boxed());
        let faults = Mutex::new(std::iter::repeat_with(|| None).take(calls).chain([Some(wait)]));
        world.wire.sabotage(move |call| {
            let is_ours = ["accounts", "authorizations"].contains(&call.function.as_str());
            is_ours.then(|| faults.lock().unwrap().next()).flatten().flatten()
        });
        let (slow, quick) = tokio::join!(self.undergo(slow).inspect(|_| world.wire.mend()), async {
            stopped.await.ok()?;
            Some(self.undergo(quick).inspect(|_| drop(go)).await)
        });
        Some(self.outcome([slow, quick?]).await)
    }
}

async fn assert_as_in_turn(is_disputed: bool, slow_acts: &[Act], quick_acts: &[Act]) {
    let world = World::on("2027-01-05").await;
    offer(&world, "twelve", json!({})).await.is(200);
    let sale = || Sale::new(&world, is_disputed);
    for (slow, quick) in slow_acts.iter().flat_map(|slow| quick_acts.iter().map(move |quick| (*slow, *quick))) {
        let passed = sale().await;
        let (first, second) = (passed.undergo(quick).await, passed.undergo(slow).await);
        let (mut in_turn, ahead) = (vec![passed.outcome([second, first]).await], sale().await);
        in_turn.push(ahead.outcome([ahead.undergo(slow).await, ahead.undergo(quick).await]).await);

        let mut calls = 1;
        while let Some(outcome) = sale().await.overtake(&world, slow, calls, quick).await {
            assert!(in_turn.contains(&outcome), "{quick:?} after {calls} of {slow:?}: {outcome}, not {in_turn:?}");
            calls += 1;
        }
        assert!(calls > 1, "{slow:?} was never stopped");
    }
    world.assert_verifies().await;
}

#[tokio::test]
async fn whatever_passes_a_request_about_a_sale_the_result_is_that_of_one_after_the_other() {
    use Act::*;
    assert_as_in_turn(false, &[Capture, Cancel, Refund, Dispute, Preview, Split], &[Capture, Refund, Dispute, Split])
        .await;
}

#[tokio::test]
async fn and_so_it_is_while_the_sale_is_disputed() {
    use Act::*;
    assert_as_in_turn(true, &[Refund, Uphold, Reject], &[Refund, Uphold, Reject, WriteOff]).await;
}

#[tokio::test]
async fn a_refusal_does_not_wait_for_a_busy_account_to_stand_still() {
    let world = World::on("2027-01-05").await;
    let sale = Sale::new(&world, true).await;
    let (seller, request) = (world.seller.clone(), sale.account.authorization("1"));
    world.wire.sabotage(move |call| {
        let (seller, request) =
            (seller.clone(), with(request.clone(), json!({"sellerAuthorizationTransactionId": unique()})));
        (call.function == "accounts")
            .then(|| Fault::Await(async move { _ = seller.post(Q, request).await.is(201) }.boxed()))
    });
    assert_eq!(sale.undergo(Act::Dispute).await, "409");
}

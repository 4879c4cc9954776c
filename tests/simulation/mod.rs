//! A seeded workload over all five APIs and the bank's files, under the faults that AWS has and the
//! emulators do not. The seed fixes the acts and the dice; how the tasks interleave is left to chance.
//!
//! `docs/testing.md` has the command for a long run.

mod books;
mod checks;
mod debits;
mod faults;
mod mail;
mod pages;
mod servicing;
mod strays;
mod workload;

use std::sync::atomic::Ordering;

use rand::SeedableRng;
use rand::rngs::StdRng;

use self::workload::Cast;
use crate::support::*;

const USUAL_SEEDS: &str = "0..4";

/// The days on which things happen. They pass three billing days.
const DAYS: [&str; 4] = ["2027-01-10", "2027-01-15", "2027-02-15", "2027-03-16"];
const ACTORS: usize = 4;
const ACTS_A_DAY: usize = 11;

/// Returns the number of operations and of faults.
async fn simulate(seed: u64) -> (usize, usize) {
    let world = World::configured("2027-01-04", &[("SETTINGS_SECONDS", "5")]).await;
    let cast = Cast::assemble(&world).await;
    mail::turn_on(&world).await;
    books::prepare(&world).await;
    let faults = faults::unleash(&world.wire, seed);
    for (day, date) in (0..).zip(DAYS) {
        // The clock must not outrun an idempotency key while its request is being repeated.
        world
            .go_to_instant(&format!("{}T20:00:00Z", date.parse::<chrono::NaiveDate>().unwrap().pred_opt().unwrap()))
            .await;
        let actors = at_once(ACTORS, ACTORS, async |actor| {
            let mut dice = StdRng::seed_from_u64(seed * 1000 + day * 10 + u64::try_from(actor).unwrap());
            for _ in 0..ACTS_A_DAY {
                cast.act(&world, &mut dice).await;
            }
        });
        // The day turns while they act, so bills are made in the middle of their requests.
        tokio::join!(actors, world.go_to(date));
        world.wire.take();
    }
    world.wire.mend();
    world.bank_will(&[]).await;
    world.go_to("2027-03-25").await;
    checks::hold(&world, &cast, seed).await;
    mail::hold(&world, seed).await;
    let (operations, faults) = (cast.operations.load(Ordering::SeqCst), faults.load(Ordering::SeqCst));
    println!("seed {seed} holds: {operations} operations, {faults} faults");
    (operations, faults)
}

#[tokio::test(flavor = "multi_thread")]
async fn under_faults_nothing_is_lost_or_doubled() {
    let seeds = std::env::var("SEEDS").unwrap_or(USUAL_SEEDS.to_owned());
    let (first, end) = seeds
        .split_once("..")
        .map(|(first, end)| (first.parse::<u64>().unwrap(), end.parse::<u64>().unwrap()))
        .expect("SEEDS is such as 0..2000");
    let runs = at_once(usize::try_from(end - first).unwrap(), 6, |index| {
        tokio::spawn(simulate(first + u64::try_from(index).unwrap()))
    })
    .await;

    let (operations, faults) =
        runs.into_iter().map(Result::unwrap).fold((0, 0), |sum, run| (sum.0 + run.0, sum.1 + run.1));
    println!("seeds {seeds}: {operations} operations, {faults} faults");
    assert!(faults > operations / 2);
}

//! What the gateway's codes say about a charge: above all, whether it is the card or the terminal that has failed.

use cardledger_domain::cards::charge::{Failure, News};

/// The `SIS` codes that say only that something went wrong in the gateway, perhaps after it had charged.
#[rustfmt::skip]
const UNEXPLAINED: &[u32] = &[
    1, 2, 3, 4, 5, 6, 12, 13, 29, 34, 35, 38, 39, 43, 44, 47, 48, 49, 50, 52, 53, 79, 80, 82, 83, 90, 91, 98, 99, 103, 113, 125, 127,
    128, 130, 131, 140, 151, 174, 175, 181, 182, 183, 184, 187, 249, 250, 277, 311, 336, 337, 341, 435, 440, 442, 445, 542, 909,
];

/// The ones about the card's number, expiry or CVV, or its holder's authentication.
const OF_THE_CARD: &[u32] =
    &[63, 64, 65, 71, 78, 89, 92, 93, 216, 217, 221, 253, 589, 590, 591, 592, 593, 594, 599, 600, 601, 602];

/// The session was lost, or the time to pay ran out.
const LAPSED: &[u32] = &[81, 142];

/// Of a request that was refused, with its `SIS` code.
pub fn of_refusal(code: &str) -> News {
    match code.strip_prefix("SIS").and_then(|number| number.parse().ok()) {
        Some(number) if UNEXPLAINED.contains(&number) => News::Silence,
        Some(number) if OF_THE_CARD.contains(&number) => News::NotMade(Failure::Declined(code.to_owned())),
        Some(number) if LAPSED.contains(&number) => News::NotMade(Failure::Abandoned),
        _ => News::NotMade(Failure::Rejected(code.to_owned())),
    }
}

/// Of one that was processed, with its `Ds_Response` and any `Ds_ErrorCode`.
pub fn of_response(response: u32, error: Option<&str>) -> News {
    let declined = || News::NotMade(Failure::Declined(format!("{response:04}")));
    match (response, error.map(of_refusal)) {
        (0..=99, _) => News::Approved,
        // Not final, or a fault at the gateway or on the way to the issuer.
        (909 | 912 | 8102 | 8210 | 8220 | 9912 | 9998 | 9999, _) => News::Silence,
        (9915, _) => News::NotMade(Failure::Cancelled),
        (_, Some(fault @ News::NotMade(Failure::Rejected(_)))) => fault,
        // With 913 the order number is someone else's, so what the bank knows under it is not ours to refund.
        (904 | 913, _) => News::NotMade(Failure::Rejected(format!("{response:04}"))),
        (..9000 | 9997, _) => declined(),
        _ => match of_refusal(&format!("SIS{:04}", response - 9000)) {
            News::NotMade(Failure::Declined(_)) => declined(),
            other => other,
        },
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fault_of_the_terminal_is_no_declined_card_and_an_unexplained_one_may_have_charged() {
        let declined = |code: &str| News::NotMade(Failure::Declined(code.to_owned()));
        let rejected = |code: &str| News::NotMade(Failure::Rejected(code.to_owned()));
        for (response, error, news) in [
            (0, None, News::Approved),
            (190, None, declined("0190")),
            (184, Some("SIS0600"), declined("0184")),
            (9253, None, declined("9253")),
            (118, Some("SIS0463"), rejected("SIS0463")),
            (9027, None, rejected("SIS0027")),
            (9915, Some("SIS9915"), News::NotMade(Failure::Cancelled)),
            (9142, None, News::NotMade(Failure::Abandoned)),
            (9909, None, News::Silence),
            (9034, None, News::Silence),
            (9038, None, News::Silence),
        ] {
            assert_eq!(of_response(response, error), news, "{response}");
        }
        assert_eq!(
            ["SIS0001", "SIS0071", "SIS0042"].map(of_refusal),
            [News::Silence, declined("SIS0071"), rejected("SIS0042")]
        );
    }
}

//! The routes' description, for the OpenAPI document.

use cardledger_platform::http::spec::Spec;
use cardledger_platform::http::spec::shape::{decimal, integer, like, list, object, pattern, text, words};
use http::Method;

use crate::errors::Exception;
use crate::registration::Known;
use crate::spending::{Claimed, Redeemed};
use crate::stock::VoucherView;

pub fn describe(spec: &mut Spec) {
    let (operator, code) = (("operator_code", text(20)), ("magic_code", text(100)));
    let card = [
        ("credit_amount", decimal()),
        ("currency_code", like("SEK")),
        ("expiration_time?", like("2030-01-01T00:00:00Z")),
        code.clone(),
        operator.clone(),
        ("serial_number", text(100)),
    ];
    let filters = [
        operator.clone(),
        ("status", words(&["unused", "expired", "claimed", "redeemed"])),
        ("limit", integer(1, 1000)),
        ("cursor", text(1400)),
    ];
    spec.group::<Exception>("Top-up cards", "application/json");
    spec.route(&Method::POST, "/topup-card", "Register a batch; the answer is the cards that were known")
        .body_of("application/json", &list(1000, &object(&card)))
        .answers::<Vec<Known>>(200);
    spec.route(&Method::GET, "/topup-card", "List the stock").query(&filters).answers::<Vec<VoucherView>>(200);
    spec.route(&Method::POST, "/topup-card/claim", "Take a card to recharge a SIM")
        .body(&[operator.clone(), ("imsi", pattern("[0-9]{1,15}"))])
        .answers::<Claimed>(200);
    spec.route(&Method::POST, "/topup-card/redeem", "Redeem a card into the caller's wallet")
        .body(&[operator, code])
        .answers::<Redeemed>(200);
}

//! The routes' description, for the OpenAPI document.

use cardledger_platform::http::spec::Spec;
use cardledger_platform::http::spec::shape::{boolean, decimal, id, integer, like, pattern, text, uuid};
use http::Method;

use crate::CARD;
use crate::cards::{CardList, CardView};
use crate::errors::Problem;

pub fn describe(spec: &mut Spec) {
    let card = [
        ("pan", like("4548812049400004")),
        ("year", integer(0, 99)),
        ("month", integer(1, 12)),
        ("cvv", pattern("[0-9]{3,4}")),
        ("cardusername", text(100)),
    ];
    let changes = [("cardusername?", text(100)), ("active?", boolean()), ("favorite?", boolean())];
    spec.group::<Problem>("Card verification", "application/problem+json");
    spec.route(&Method::POST, "/creditcard", "Register a card, and charge it a small amount")
        .parameter("header", "Prefer", &like("respond-async"))
        .body(&card)
        .answers::<CardView>(201);
    spec.route(&Method::GET, "/creditcard", "List the caller's cards")
        .query(&[("page", id())])
        .answers::<CardList>(200);
    spec.route(&Method::GET, CARD, "A card").answers::<CardView>(200);
    spec.route(&Method::PATCH, CARD, "Change a card").body(&changes).answers::<CardView>(200);
    spec.route(&Method::DELETE, CARD, "Delete a card").answers_nothing(204);
    spec.route(&Method::POST, "/creditcardvalidation", "Say what the card was charged")
        .body(&[("idcreditcard", uuid()), ("amount", decimal())])
        .answers::<CardView>(200);
}

//! The routes' description, for the OpenAPI document.

use cardledger_platform::http::spec::Spec;
use cardledger_platform::http::spec::shape::{date, decimal, id, integer, text};
use http::Method;

use crate::cards::CardView;
use crate::currencies::CurrencyView;
use crate::errors::Envelope;
use crate::reading::{PartView, PlanView};
use crate::{PLAN, PLANS};

pub fn describe(spec: &mut Spec) {
    let plan = [
        ("credit_card_id", id()),
        ("currency_id", id()),
        ("concept", text(500)),
        ("amount", decimal()),
        ("start_date", date()),
        ("count", integer(1, 600)),
    ];
    spec.group::<Envelope>("Installments", "application/json");
    spec.route(&Method::GET, PLANS, "List the plans").query(&[("from", id())]).answers::<Vec<PlanView>>(200);
    spec.route(&Method::POST, PLANS, "Make a plan").body(&plan).answers::<PlanView>(201);
    spec.route(&Method::GET, PLAN, "A plan").answers::<PlanView>(200);
    spec.route(&Method::PUT, PLAN, "Plan the unbilled parts anew").body(&plan).answers::<PlanView>(200);
    spec.route(&Method::DELETE, PLAN, "Drop the unbilled parts").answers_nothing(204);
    spec.route(&Method::GET, "/api/credit-card-installments/{id}/schedule", "A plan's parts")
        .answers::<Vec<PartView>>(200);
    spec.route(&Method::GET, "/api/credit-cards", "List the caller's cards").answers::<Vec<CardView>>(200);
    spec.route(&Method::GET, "/api/currencies", "List the currencies").answers::<Vec<CurrencyView>>(200);
}

//! The routes' description, for the OpenAPI document.

use cardledger_platform::credit_api::problem::Problem;
use cardledger_platform::http::spec::Spec;
use cardledger_platform::http::spec::shape::{date, decimal, like, text};
use http::Method;

use crate::resource::AuthorizationView;

pub fn describe(spec: &mut Spec) {
    let request = [
        ("sellerAuthorizationTransactionId", text(100)),
        ("sellerNumber", text(50)),
        ("cardToken?", text(100)),
        ("accountNo?", text(50)),
        ("pointOfSale", text(200)),
        ("authorizationAmount", decimal()),
        ("currency", like("SEK")),
        ("validToDate?", date()),
    ];
    let settlement = [("amount", decimal()), ("invoiceNumber", text(50))];
    spec.group::<Problem>("Authorizations", "application/problem+json");
    spec.route(&Method::POST, path!(""), "Reserve credit, by card token or by account number")
        .body(&request)
        .answers::<AuthorizationView>(201);
    spec.route(&Method::GET, path!("/{authorizationId}"), "An authorization").answers::<AuthorizationView>(200);
    spec.route(&Method::POST, path!("/{authorizationId}/captures"), "Turn part or all of it into a purchase")
        .body(&settlement)
        .answers::<AuthorizationView>(201);
    spec.route(&Method::POST, path!("/{authorizationId}/cancellations"), "Release what remains")
        .answers::<AuthorizationView>(201);
    spec.route(&Method::POST, path!("/{authorizationId}/credits"), "Refund a purchase")
        .body(&settlement)
        .answers::<AuthorizationView>(201);
}

//! The routes' description, for the OpenAPI document.

use cardledger_platform::http::spec::Spec;
use cardledger_platform::http::spec::shape::{date, decimal, id, integer, like, pattern};
use http::Method;

use crate::billings::BillingView;
use crate::cards::CardView;
use crate::errors::WalletError;
use crate::pages::Results;
use crate::purchases::PurchaseView;
use crate::wallet::WalletView;
use crate::{CARD, CARDS};

const GET: &Method = &Method::GET;
const POST: &Method = &Method::POST;

pub fn describe(spec: &mut Spec) {
    let card = [
        ("wallet", id()),
        ("number", pattern("[0-9]{16}")),
        ("cardholder_name", like("JOHN DOE")),
        ("cvv", pattern("[0-9]{3}")),
        ("expires_at", date()),
        ("monthly_billing_day", integer(1, 20)),
        ("limit", decimal()),
    ];
    let page = [("page", id())];
    let expiry = ["expires_at_min", "expires_at_max", "expires_at__gte", "expires_at__lte"].map(|name| (name, date()));
    let limit = ["limit_min", "limit_max", "limit__gte", "limit__lte"].map(|name| (name, decimal()));
    let made = ["made_at__gte", "made_at__lte"].map(|name| (name, like("2027-01-15")));
    spec.group::<WalletError>("Wallets", "application/json");
    spec.route(POST, "/v1/wallets/", "Make the caller's wallet").answers::<WalletView>(201);
    spec.route(GET, "/v1/wallets/", "List the caller's wallet").query(&page).answers::<Results<WalletView>>(200);
    spec.route(GET, "/v1/wallets/{wallet_id}/", "A wallet").answers::<WalletView>(200);
    spec.route(POST, CARDS, "Add a card").body(&card).answers::<CardView>(201);
    spec.route(GET, CARDS, "List the cards")
        .query(&expiry)
        .query(&limit)
        .query(&page)
        .answers::<Results<CardView>>(200);
    spec.route(GET, CARD, "A card").answers::<CardView>(200);
    spec.route(&Method::DELETE, CARD, "Delete a card that owes nothing").answers_nothing(204);
    spec.route(POST, "/v1/purchases/", "Buy, across prepaid money and the cards")
        .body(&[("wallet", id()), ("value", decimal())])
        .answers::<PurchaseView>(201);
    spec.route(GET, "/v1/purchases/", "List the purchases")
        .query(&made)
        .query(&page)
        .answers::<Results<PurchaseView>>(200);
    spec.route(GET, "/v1/purchases/{purchase_id}/", "A purchase").answers::<PurchaseView>(200);
    spec.route(GET, "/v1/billings/", "List what is unpaid")
        .query(&expiry)
        .query(&page)
        .answers::<Results<BillingView>>(200);
    spec.route(GET, "/v1/billings/{billing_id}/", "A billing").answers::<BillingView>(200);
    spec.route(&Method::PATCH, "/v1/billings/{billing_id}/pay/", "Pay a billing")
        .body(&[("value", decimal())])
        .answers::<BillingView>(200);
}

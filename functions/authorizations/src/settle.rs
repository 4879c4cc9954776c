//! What a seller does with an authorization afterwards.

use cardledger_domain::credit::account::{Account, Effects};
use cardledger_domain::credit::authorization::Authorization;
use cardledger_domain::credit::campaign::Offer;
use cardledger_domain::credit::purchase_plan::PurchasePlan;
use cardledger_domain::values::money::{Currency, Money};
use cardledger_domain::values::typed::tidy;
use cardledger_platform::credit_api::problem::Problem;
use cardledger_platform::credit_api::quote::QuoteView;
use cardledger_platform::http::form::{amount, form, optional, required, text};
use cardledger_platform::http::{Body, Created, Invalid, Request, Route};
use cardledger_platform::steps::{accounts, disputes, plans};
use cardledger_platform::store::Key;
use cardledger_platform::{Error, Result, Tx, keys};
use http::StatusCode;
use uuid::Uuid;

use crate::resource::AuthorizationView;
use crate::{SELLER, resource};

pub fn routes() -> Vec<Route> {
    vec![
        Route::get(path!("/{authorizationId}"), SELLER, read, "An authorization"),
        Route::post(path!("/{authorizationId}/captures"), SELLER, capture, "Turn part or all of it into a purchase"),
        Route::post(path!("/{authorizationId}/cancellations"), SELLER, cancel, "Release what remains"),
        Route::post(path!("/{authorizationId}/credits"), SELLER, credit, "Refund a purchase"),
    ]
}

form! {
    struct Settlement, given Currency {
        amount: Money = required("amount", amount()),
        invoice: String = required("invoiceNumber", text(50)),
    }
}

form! {
    struct Capture, given Currency {
        settlement: Settlement = Settlement::reader(),
        campaign: Option<String> = optional("campaign", plans::code()),
        quoted: Option<Money> = plans::quoted_total(),
    }
}

async fn read(tx: &mut Tx, request: &Request) -> Result<AuthorizationView> {
    let (mut authorization, today) = (find(tx, request).await?, tx.today().await?);
    heed_reservation(tx, &mut authorization).await?;
    Ok(AuthorizationView::new(tx, authorization, today))
}

async fn capture(tx: &mut Tx, request: &Request, body: Body<Capture>) -> Result<Created<AuthorizationView>> {
    let mut authorization = find(tx, request).await?;
    let Capture { settlement: Settlement { amount, invoice }, campaign, quoted } =
        body.read(&authorization.amount.currency())?;
    match &campaign {
        Some(code) => tx.want(&keys::campaign(code)),
        None if quoted.is_some() => return Err(Invalid::missing("campaign").into()),
        None => {}
    }
    tx.want(&keys::account(authorization.account));
    let key = |spelling: &str| keys::invoice(&authorization.seller, spelling);
    let invoice = tx.spelling(&invoice, key).await?.unwrap_or_else(|| tidy(&invoice));
    let key = key(&invoice);
    let mut account = account_of(tx, &mut authorization).await?;
    let mut effects = authorization.capture(&mut account, amount, &invoice, &tx.stamp)?;
    use_once(tx, request, &key, authorization.id).await?;
    let mut quote = None;
    if let Some(code) = campaign {
        let (campaign, ledger) = (plans::campaign(tx, &code).await?, tx.ledger().await?);
        let offer = Offer { campaign: &campaign, ceilings: &ledger.ceilings, quoted };
        let (plan, more) =
            PurchasePlan::at_the_till(&mut account, &mut authorization, &effects.entries[0], &offer, &tx.stamp)?;
        effects.entries.extend(more.entries);
        quote = Some(QuoteView::whole(&plan.quote()?, account.currency()));
        plans::add(tx, &account, plan).await?;
    }
    let mut view = resource::save(tx, authorization, &account, effects).await?;
    view.quote = quote;
    Ok(view.created())
}

async fn cancel(tx: &mut Tx, request: &Request) -> Result<Created<AuthorizationView>> {
    let mut authorization = find(tx, request).await?;
    let mut account = account_of(tx, &mut authorization).await?;
    authorization.cancel(&mut account)?;
    resource::save(tx, authorization, &account, Effects::default()).await.map(AuthorizationView::created)
}

/// `invoiceNumber` is a credit note's, which books once; or it is the invoice that is refunded,
/// which books once for each amount. Either way a request that is sent twice refunds once.
async fn credit(tx: &mut Tx, request: &Request, body: Body<Settlement>) -> Result<Created<AuthorizationView>> {
    let mut authorization = find(tx, request).await?;
    let Settlement { amount, invoice } = body.read(&authorization.amount.currency())?;
    tx.want(&keys::account(authorization.account));
    let note = |spelling: &str| keys::credit_note(&authorization.seller, spelling, None);
    let used =
        if authorization.has_invoice(&invoice) { Some(invoice.clone()) } else { tx.spelling(&invoice, note).await? };
    let refunded = || authorization.invoices().find(|own| tidy(own) == tidy(&invoice)).map(str::to_owned);
    let invoice = used.or_else(refunded).unwrap_or_else(|| tidy(&invoice));
    let key = keys::credit_note(&authorization.seller, &invoice, authorization.has_invoice(&invoice).then_some(amount));
    tx.want(&key);
    let mut account = account_of(tx, &mut authorization).await?;
    let mut effects = authorization.credit(&mut account, amount, &invoice, &tx.stamp)?;
    if let Some(since) = authorization.reach_of_unwinding() {
        let history = accounts::history(tx, &account, since).await?;
        authorization.unwind_plans(&mut account, &history, &mut effects, &tx.stamp)?;
    }
    disputes::note_refunds(tx, &account, &effects).await?;
    use_once(tx, request, &key, authorization.id).await?;
    resource::save(tx, authorization, &account, effects).await.map(AuthorizationView::created)
}

/// Another seller's authorization is as good as missing.
async fn find(tx: &mut Tx, request: &Request) -> Result<Authorization> {
    let missing = || Error::NotFound("Authorization");
    let key = keys::authorization(request.param("authorizationId").parse().map_err(|_| missing())?);
    tx.want(&key);
    tx.ledger().await?;
    let found = tx
        .get(&key)
        .await?
        .filter(|found| request.caller.seller.as_ref() == Some(&found.seller))
        .ok_or_else(missing)?;
    tx.want(&keys::reservation(found.account, found.seq));
    Ok(found)
}

async fn heed_reservation(tx: &mut Tx, authorization: &mut Authorization) -> Result<()> {
    let reservation = tx.get(&keys::reservation(authorization.account, authorization.seq)).await?;
    authorization.heed(reservation.as_ref());
    Ok(())
}

async fn account_of(tx: &mut Tx, authorization: &mut Authorization) -> Result<Account> {
    tx.want(&keys::account(authorization.account));
    heed_reservation(tx, authorization).await?;
    accounts::load(tx, authorization.account).await?.ok_or_else(|| Error::internal("an authorization has no account"))
}

async fn use_once(tx: &mut Tx, request: &Request, number: &Key<Uuid>, authorization: Uuid) -> Result<()> {
    if tx.get(number).await?.is_some() {
        return Err(Problem::raise(
            request,
            StatusCode::CONFLICT,
            "duplicate-invoice-number",
            "Duplicate InvoiceNumber",
        ));
    }
    tx.put(number, &authorization)?;
    Ok(())
}

//! What each seller, the charity and the receivers of loans are owed.

use cardledger_domain::credit::journal::Payee;
use cardledger_domain::credit::settlement::{Attribution, Standing};
use cardledger_domain::values::ledger::LedgerId;
use cardledger_domain::values::masking::masked;
use cardledger_domain::values::typed::tidy;
use cardledger_platform::credit_api::{in_ledger, links};
use cardledger_platform::http::paging::{List, Pages};
use cardledger_platform::http::{Number, Request, Route, segment};
use cardledger_platform::steps::{attribution, payees};
use cardledger_platform::store::{Page, Window};
use cardledger_platform::token::{OPERATOR, Role};
use cardledger_platform::{Error, Result, Tx, keys, transact};
use chrono::NaiveDate;
use futures_util::future::try_join_all;
use schemars::JsonSchema;
use serde::Serialize;

use crate::PATIENCE;

/// A seller gets only as far as their own: see [`in_path`].
pub const WITH_SELLER: &[Role] = &[Role::Operator, Role::Seller];

const PAGE: usize = 2000;
const MOST_SELLERS_SUMMED: usize = 50;

pub fn routes() -> Vec<Route> {
    vec![
        Route::get(in_ledger!("/sellers"), OPERATOR, list, "List the sellers, with what each is owed"),
        Route::get(in_ledger!("/sellers/{sellerNumber}"), WITH_SELLER, read, "What a seller is owed"),
        Route::get(in_ledger!("/charity"), OPERATOR, read, "What the charity is owed"),
        Route::get(in_ledger!("/loans"), OPERATOR, read, "What is yet to be paid out of the installments API's loans"),
    ]
}

/// Another seller is as good as missing.
pub async fn in_path(tx: &mut Tx, request: &Request) -> Result<Payee> {
    let (caller, given) = (&request.caller, request.param("sellerNumber"));
    tx.want(&keys::attribution());
    let sellers = payees::sellers(tx).await?;
    if given.is_empty() {
        let is_charity = request.path.starts_with(&link(&tx.ledger_id, &Payee::Charity));
        return Ok(if is_charity { Payee::Charity } else { Payee::Loans });
    }
    let numbers = sellers.into_iter().map(|seller| seller.number).filter(|number| tidy(number) == tidy(given));
    let number = numbers.max_by_key(|number| number == given);
    let number = number.filter(|number| caller.is(Role::Operator) || caller.seller.as_ref() == Some(number));
    number.map(Payee::Seller).ok_or(Error::NotFound("Seller"))
}

pub fn link(ledger: &LedgerId, payee: &Payee) -> String {
    match payee {
        Payee::Seller(number) => format!("{}/sellers/{}", links::base(ledger), segment(number)),
        Payee::Charity => format!("{}/charity", links::base(ledger)),
        Payee::Loans => format!("{}/loans", links::base(ledger)),
    }
}

/// No balance is told, and none is paid, while older entries may be missing from it.
pub async fn attributed(tx: &mut Tx) -> Result<Attribution> {
    attribution::complete(tx, tx.app.patience(PATIENCE / 2)).await?.ok_or(Error::Unfinished)
}

/// The payee's standing as it would be with everything through that day gathered. Nothing is written.
pub async fn standing(tx: &Tx, payee: &Payee, through: Option<NaiveDate>) -> Result<Standing> {
    transact!(&tx.app, &tx.ledger_id, |tx| {
        let (mut standing, mut after) = (tx.get(&keys::standing(payee)).await?.unwrap_or_default(), None);
        loop {
            let page =
                tx.page(&keys::payables(payee, through), Window { after, ..Window::first(PAGE) }, |_| true).await?;
            page.items.iter().for_each(|payable| standing.gather(payable));
            after = page.next;
            if after.is_none() {
                return tx.confirm(&keys::standing(payee)).await.map(|()| standing);
            }
        }
    })
}

async fn read(tx: &mut Tx, request: &Request) -> Result<PayeeView> {
    let payee = in_path(tx, request).await?;
    attributed(tx).await?;
    Ok(show(tx, &[payee]).await?.swap_remove(0))
}

async fn list(tx: &mut Tx, _: &Request, pages: Pages) -> Result<SellerList> {
    tx.want(&keys::attribution());
    let (paging, sellers) = (pages.up_to(MOST_SELLERS_SUMMED, MOST_SELLERS_SUMMED)?, payees::sellers(tx).await?);
    let (_, unknown) = attributed(tx).await?.unknown;
    let Page { items, next } = paging.cut(sellers.into_iter().map(|seller| Payee::Seller(seller.number)).collect());
    let list = paging.list(Page { items: show(tx, &items).await?, next });
    Ok(SellerList { list, unattributed: tx.ledger().await?.currency.of(unknown).into() })
}

async fn show(tx: &mut Tx, payees: &[Payee]) -> Result<Vec<PayeeView>> {
    let (ledger, sellers) = (tx.ledger().await?, payees::sellers(tx).await?);
    let standings = try_join_all(payees.iter().map(|payee| standing(tx, payee, None))).await?;
    let view = |(payee, standing): (&Payee, Standing)| {
        let (id, place) =
            (link(&ledger.id, payee), sellers.iter().position(|one| Some(&*one.number) == payee.seller()));
        PayeeView {
            seller_number: payee.seller().map(str::to_owned),
            name: place.and_then(|place| sellers[place].name.as_deref()).map(masked),
            former: place.is_some_and(|place| place >= ledger.sellers.len()),
            currency: ledger.currency.code().to_lowercase(),
            balance: ledger.currency.of(standing.balance()).into(),
            unsettled_entries: standing.gathered.len(),
            settlements: format!("{id}/settlements"),
            id,
        }
    };
    Ok(payees.iter().zip(standings).map(view).collect())
}

#[derive(Serialize, JsonSchema)]
struct SellerList {
    #[serde(flatten)]
    list: List<PayeeView>,
    /// What is owed for sales from an earlier release whose seller is not in the settings. Add that seller again.
    unattributed: Number,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "Payee")]
struct PayeeView {
    #[serde(rename = "@id")]
    id: String,
    seller_number: Option<String>,
    name: Option<String>,
    /// Whether the seller has been taken out of the settings.
    former: bool,
    currency: String,
    /// What the lender owes. It is negative when refunds have come for what was paid already.
    balance: Number,
    unsettled_entries: usize,
    settlements: String,
}

//! Clients that send each request again under its key until they have an answer, and write down
//! what they were told.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use cardledger::client::Answer;
use http::Method;
use rand::Rng;
use rand::rngs::StdRng;
use rand::seq::IndexedRandom;

use super::books::Booked;
use super::debits::{self, Debited};
use super::servicing::{CAMPAIGN, PROFILE, Serviced};
use super::strays::Strayed;
use crate::accounts::campaigns::offer;
use crate::support::*;

pub const SMALL_LIMIT: i64 = 100;
pub const WALLET_CREDIT: i64 = 120;

/// In whole kronor.
#[derive(Default)]
pub struct Told {
    /// The invoice number and the amount of each capture.
    pub purchases: Vec<(String, i64)>,
    pub credited: i64,
    pub adjustments: Vec<i64>,
    pub paid: Vec<i64>,
    pub reserved: i64,
    pub wallet_purchases: Vec<i64>,
    pub wallet_paid: i64,
    pub redeemed: i64,
    pub vouchers: usize,
    /// The serial number of each voucher that was redeemed or claimed.
    pub spent: Vec<String>,
    pub plans: Vec<i64>,
    pub registrations: usize,
    pub card_payments: Vec<String>,
    pub serviced: Serviced,
    pub booked: Booked,
    pub debited: Debited,
    pub strayed: Strayed,
}

pub struct Cast {
    pub account: Account,
    /// It only ever gets reservations, many more than fit.
    pub small: Account,
    pub serviced: Vec<Account>,
    pub debited: Account,
    pub overpaid: Account,
    pub wallet: Wallet,
    pub topup: Caller,
    issued_card: Value,
    stored_card: Value,
    pub told: Mutex<Told>,
    pub operations: AtomicUsize,
}

impl Cast {
    pub async fn assemble(world: &World) -> Self {
        let account = world.open(json!({"billFee": 9, "reminderDays": [5]})).await;
        account.buy("1000").await;
        let small = world.open_with(json!({}), json!({"creditLimit": SMALL_LIMIT})).await;
        offer(world, CAMPAIGN, json!({"months": 3, "monthlyFee": 0})).await.is(200);
        let serviced = world.open_many(PROFILE, 2).await;
        for account in &serviced {
            account.buy("5000").await;
        }
        let wallet = Wallet::of(&account.owner).await;
        for _ in 0..2 {
            wallet.add(json!({"limit": WALLET_CREDIT / 2})).await;
        }
        let (issued_card, stored_card) =
            (account.add_card().await["cardId"].clone(), world.validated_card(&account.owner).await);
        Self {
            account,
            small,
            serviced,
            overpaid: world.open(json!({})).await,
            debited: debits::open(world).await,
            wallet,
            topup: world.topup().await,
            issued_card,
            stored_card,
            told: Mutex::default(),
            operations: AtomicUsize::new(0),
        }
    }

    pub fn note(&self, note: impl FnOnce(&mut Told)) {
        note(&mut self.told.lock().unwrap());
    }

    /// The answer, if it is a success; otherwise it must be one of the `refusals`.
    pub async fn answer(
        &self,
        caller: &Caller,
        method: Method,
        path: &str,
        body: impl ToString,
        refusals: &[u16],
    ) -> Option<Answer> {
        self.operations.fetch_add(1, Ordering::SeqCst);
        let caller = caller.keyed(&unique());
        for _ in 0..50 {
            match caller.0.send(method.clone(), path, body.to_string()).await {
                Ok(answer) if answer.status < 300 => return Some(answer),
                Ok(answer) if refusals.contains(&answer.status) => return None,
                Ok(answer) => assert_eq!(
                    answer.status,
                    503,
                    "{path}: {} {:?}",
                    answer.text(),
                    log::of_request(answer.header("x-request-id")).first()
                ),
                Err(_) => {}
            }
        }
        panic!("{path} never answered");
    }

    pub async fn ask(
        &self,
        caller: &Caller,
        method: Method,
        path: &str,
        body: impl ToString,
        refusals: &[u16],
    ) -> Option<Value> {
        self.answer(caller, method, path, body, refusals).await.map(|answer| answer.json())
    }

    pub async fn post(&self, caller: &Caller, path: &str, body: Value, refusals: &[u16]) -> Option<Value> {
        self.ask(caller, Method::POST, path, body, refusals).await
    }

    pub async fn act(&self, world: &World, dice: &mut StdRng) {
        let (amount, pick) = (dice.random_range(5..40), dice.random_range(0..4));
        let behaviour = *["normal", "normal", "decline", "http-520", "lose-reply", "forge-reply"].choose(dice).unwrap();
        match dice.random_range(0..24) {
            0 | 1 => self.buy(amount, pick == 0).await,
            2 | 3 => self.reserve(amount).await,
            4 => self.pay(amount, pick < 2).await,
            5 | 6 => self.use_wallet(amount, pick == 0).await,
            7 | 8 => self.use_vouchers(dice.random_range(0..6), pick).await,
            9 => self.lend(amount, pick == 0).await,
            12 => self.put_right(amount, pick).await,
            13..16 => self.service(amount, dice.random_range(0..14)).await,
            18 | 19 => self.keep_books(amount, pick).await,
            20 | 21 => self.tend_debits(pick).await,
            22.. => self.tend_strays(amount, pick).await,
            act => {
                world.anonymous.post("/sandbox/bank/script", json!({"next": [behaviour]})).await.is(204);
                match act {
                    10 => self.verify_card(world, pick).await,
                    11 => self.pay_by_card(amount).await,
                    _ => self.use_the_page(world, amount, dice.random_range(0..18)).await,
                }
            }
        }
    }

    async fn buy(&self, amount: i64, credit: bool) {
        let Account { seller, .. } = &self.account;
        let path =
            text(&self.post(seller, Q, self.account.authorization(&amount.to_string()), &[]).await.unwrap()["@id"]);
        let invoice = unique();
        // The clock may jump past the authorization's last day.
        if self
            .post(seller, &format!("{path}/captures"), json!({"amount": amount, "invoiceNumber": invoice}), &[409])
            .await
            .is_some()
        {
            self.note(|told| told.purchases.push((invoice, amount)));
            if credit {
                self.post(seller, &format!("{path}/credits"), json!({"amount": 2, "invoiceNumber": unique()}), &[])
                    .await;
                self.note(|told| told.credited += 2);
            }
        }
    }

    async fn reserve(&self, amount: i64) {
        let request = with(self.small.authorization(&amount.to_string()), json!({"validToDate": "2027-12-01"}));
        if self.post(&self.small.seller, Q, request, &[422]).await.is_some() {
            self.note(|told| told.reserved += amount);
        }
    }

    /// The small account has its blocks and releases, since a purchase on the other is taken to succeed.
    async fn put_right(&self, amount: i64, pick: u8) {
        let (staff, reason) = (&self.account.operator, "Simulated");
        if pick < 2 {
            let adjustment =
                json!({"type": if pick == 0 { "credit" } else { "charge" }, "amount": amount, "reason": reason});
            self.post(staff, &self.account.at("/adjustments"), adjustment, &[]).await;
            return self.note(|told| told.adjustments.push(amount));
        }
        if pick == 2 {
            let block = self
                .post(staff, &self.small.at("/blocks"), json!({"type": "deceased", "reason": reason}), &[409])
                .await;
            if let Some(block) = block {
                self.ask(staff, Method::DELETE, &text(&block["@id"]), "", &[404]).await;
            }
            return;
        }
        let request =
            with(self.small.authorization("1"), json!({"pointOfSale": unique(), "validToDate": "2027-12-01"}));
        if self.post(&self.small.seller, Q, request.clone(), &[422]).await.is_some() {
            let reservations =
                self.ask(staff, Method::GET, &self.small.at("/reservations?$top=500"), "", &[]).await.unwrap();
            let own = items(&reservations).iter().find(|one| one["description"] == request["pointOfSale"]).unwrap();
            self.ask(staff, Method::DELETE, &text(&own["@id"]), "", &[404]).await;
        }
    }

    /// Always late, by hand or in a bank file that is sent twice.
    async fn pay(&self, amount: i64, by_hand: bool) {
        if by_hand {
            self.post(
                &self.account.operator,
                &self.account.at("/payments"),
                json!({"amount": amount, "paymentDate": "2027-01-04", "reference": unique()}),
                &[],
            )
            .await;
        } else {
            let entry = [files::Entry::payment("2027-01-04", &amount.to_string(), "100000199").named(&unique())];
            for file in [files::notification(&entry), files::statement(&entry)] {
                self.send_in(file).await;
            }
        }
        self.note(|told| told.paid.push(amount));
    }

    async fn use_wallet(&self, amount: i64, pay: bool) {
        let owner = &self.wallet.owner;
        if self
            .post(owner, "/v1/purchases/", json!({"wallet": self.wallet.id, "value": amount}), &[400])
            .await
            .is_some()
        {
            self.note(|told| told.wallet_purchases.push(amount));
        }
        let billing = self.ask(owner, Method::GET, "/v1/billings/", "", &[]).await.unwrap()["results"][0]["id"].clone();
        if pay
            && !billing.is_null()
            && self
                .ask(owner, Method::PATCH, &format!("/v1/billings/{billing}/pay/"), json!({"value": 3}), &[400])
                .await
                .is_some()
        {
            self.note(|told| told.wallet_paid += 3);
        }
    }

    /// The actors all go for the same few cards.
    async fn use_vouchers(&self, serial: u8, pick: u8) {
        let card = |serial: u8| voucher(&serial.to_string(), json!({"credit_amount": 7}));
        let known = self.post(&self.topup, "/topup-card", json!([card(serial), card(serial + 1)]), &[]).await.unwrap();
        self.note(|told| told.vouchers += 2 - known.as_array().unwrap().len());
        let spent = match pick {
            0 => {
                self.post(&self.topup, "/topup-card/claim", json!({"operator_code": "24001", "imsi": "1"}), &[404])
                    .await
            }
            _ => self.post(&self.wallet.owner, "/topup-card/redeem", card(serial), &[404, 429]).await,
        };
        if let Some(spent) = spent {
            self.note(|told| {
                told.spent.push(text(&spent["serial_number"]));
                told.redeemed += if pick == 0 { 0 } else { 7 };
            });
        }
    }

    /// One that is dropped begins so late that no bill takes a part of it meanwhile.
    async fn lend(&self, amount: i64, is_dropped: bool) {
        let start = if is_dropped { "2027-06-01" } else { "2027-01-01" };
        let loan = plan(
            &self.issued_card,
            json!({"amount": amount, "count": 3, "start_date": start, "concept": format!("Loan of {}", amount % 4)}),
        );
        let (staff, path) = (&self.account.operator, "/api/credit-card-installments");
        let Some(made) = self.post(staff, path, loan, &[409]).await else { return };
        self.note(|told| told.plans.push(amount));
        if is_dropped {
            self.ask(staff, Method::DELETE, &format!("{path}/{}", made["id"]), "", &[404]).await;
            self.note(|told| told.plans.push(amount));
        }
    }

    async fn verify_card(&self, world: &World, pick: u8) {
        let holder = self.small.owner.header("prefer", "respond-async");
        let Some(card) =
            self.post(&holder, "/creditcard", registration(json!({"pan": "5576441563045037"})), &[429]).await
        else {
            return;
        };
        self.note(|told| told.registrations += 1);
        let charges = world.anonymous.read("/sandbox/bank/charges").await;
        match (pick, items(&charges).last()) {
            (0, _) => drop(
                self.ask(&holder, Method::DELETE, &format!("/creditcard/{}", text(&card["idcreditcard"])), "", &[404])
                    .await,
            ),
            (1, _) | (_, None) => {}
            (_, Some(charge)) => drop(
                self.post(
                    &holder,
                    "/creditcardvalidation",
                    json!({"idcreditcard": card["idcreditcard"], "amount": charge["amount"]}),
                    &[401, 403, 409],
                )
                .await,
            ),
        }
    }

    async fn pay_by_card(&self, amount: i64) {
        let payment = self
            .post(
                &self.account.owner,
                &self.account.at("/card-payments"),
                json!({"idcreditcard": self.stored_card, "amount": amount}),
                &[422],
            )
            .await;
        self.note(|told| told.card_payments.extend(payment.map(|payment| text(&payment["@id"]))));
    }
}

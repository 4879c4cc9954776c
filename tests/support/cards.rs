//! Wallets, stored cards and vouchers, in a story's words.

use cardledger::client::Answer;

use super::{Caller, Check, Value, World, column, items, json, unique, with};

pub const VISA: &str = "4548812049400004";

pub struct Wallet {
    pub owner: Caller,
    pub id: Value,
    pub path: String,
    pub cards: String,
}

impl Wallet {
    pub async fn of(owner: &Caller) -> Self {
        let id = owner.post("/v1/wallets/", Value::Null).await.is(201)["id"].clone();
        Self {
            owner: owner.clone(),
            path: format!("/v1/wallets/{id}/"),
            cards: format!("/v1/wallets/{id}/creditcards/"),
            id,
        }
    }

    pub fn card(&self, changes: Value) -> Value {
        let number = format!("47293330{:0>8}", &unique()[1..]);
        let card = json!({
            "wallet": self.id, "cardholder_name": "JOHN DOE", "number": number, "cvv": "999",
            "expires_at": "2099-12-31", "monthly_billing_day": 10, "limit": "1000.00",
        });
        with(card, changes)
    }

    /// Returns the card's id.
    pub async fn add(&self, changes: Value) -> Value {
        self.owner.post(&self.cards, self.card(changes)).await.is(201)["id"].clone()
    }

    pub async fn buy(&self, value: &str) -> Answer {
        self.owner.post("/v1/purchases/", json!({"wallet": self.id, "value": value})).await
    }

    pub async fn shows(&self, fields: &str) -> String {
        column(&[self.owner.read(&self.path).await], fields).remove(0)
    }

    pub async fn billings(&self, fields: &str) -> Vec<String> {
        column(self.owner.read("/v1/billings/").await["results"].as_array().unwrap(), fields)
    }
}

pub fn registration(changes: Value) -> Value {
    with(json!({"pan": VISA, "year": 49, "month": 12, "cardusername": "sample user name", "cvv": "123"}), changes)
}

pub fn voucher(serial: &str, changes: Value) -> Value {
    let voucher = json!({
        "credit_amount": "50.00", "currency_code": "SEK", "magic_code": format!("magic{}", serial.chars().rev().collect::<String>()),
        "operator_code": "24001", "serial_number": serial,
    });
    with(voucher, changes)
}

pub fn plan(card: &Value, changes: Value) -> Value {
    with(
        json!({"credit_card_id": card, "currency_id": 1, "concept": unique(), "amount": "1200.00", "start_date": "2027-01-01", "count": 12}),
        changes,
    )
}

impl World {
    pub async fn topup(&self) -> Caller {
        self.token(json!({"sub": "topup", "scope": "topup"})).await
    }

    /// The cardholders' statement, once the work that is due has been done.
    pub async fn statement(&self) -> Vec<Value> {
        self.settle().await;
        items(&self.anonymous.read("/sandbox/bank/charges").await).to_vec()
    }

    /// Decides how the bank's next calls go.
    pub async fn bank_will(&self, behaviours: &[&str]) {
        self.settle().await;
        self.anonymous.post("/sandbox/bank/script", json!({"next": behaviours})).await.is(204);
    }

    /// Registers a card, and returns its id with the amount that it was charged.
    pub async fn register(&self, holder: &Caller) -> (Value, Value) {
        let id = holder.post("/creditcard", registration(json!({}))).await.is(201)["idcreditcard"].clone();
        (id, self.statement().await.last().unwrap()["amount"].clone())
    }

    /// Returns the card's id.
    pub async fn validated_card(&self, holder: &Caller) -> Value {
        let (id, amount) = self.register(holder).await;
        holder.post("/creditcardvalidation", json!({"idcreditcard": id, "amount": amount})).await.is(200);
        id
    }
}

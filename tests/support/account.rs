//! The things that happen to an account, in a story's words.

use cardledger::client::Answer;

use super::{Caller, Check, Q, Value, column, json, text, unique, with};

pub struct Account {
    pub no: String,
    pub path: String,
    pub customer: String,
    pub owner: Caller,
    pub operator: Caller,
    pub seller: Caller,
}

impl Account {
    pub fn at(&self, rest: &str) -> String {
        format!("{}{rest}", self.path)
    }

    pub fn authorization(&self, amount: &str) -> Value {
        json!({
            "sellerAuthorizationTransactionId": unique(), "sellerNumber": "1", "accountNo": self.no,
            "pointOfSale": "Testbutiken", "authorizationAmount": amount, "currency": "SEK",
        })
    }

    pub async fn authorize(&self, amount: &str) -> Answer {
        self.authorize_with(amount, json!({})).await
    }

    pub async fn authorize_with(&self, amount: &str, changes: Value) -> Answer {
        self.seller.post(Q, with(self.authorization(amount), changes)).await
    }

    /// Returns the authorization's path.
    pub async fn reserve(&self, amount: &str) -> String {
        text(&self.authorize(amount).await.is(201)["@id"])
    }

    pub async fn capture(&self, authorization: &str, amount: &str) -> Answer {
        self.seller
            .post(&format!("{authorization}/captures"), json!({"amount": amount, "invoiceNumber": unique()}))
            .await
    }

    pub async fn credit(&self, authorization: &str, amount: &str) -> Answer {
        self.seller
            .post(&format!("{authorization}/credits"), json!({"amount": amount, "invoiceNumber": unique()}))
            .await
    }

    /// Returns the authorization's path.
    pub async fn buy(&self, amount: &str) -> String {
        let authorization = self.reserve(amount).await;
        self.capture(&authorization, amount).await.is(201);
        authorization
    }

    /// Returns the payment's path.
    pub async fn pay(&self, amount: &str, date: &str) -> String {
        let payment = json!({"amount": amount, "paymentDate": date, "reference": unique()});
        text(&self.operator.post(&self.at("/payments"), payment).await.is(201)["@id"])
    }

    /// What an operator posts.
    pub async fn act(&self, rest: &str, body: Value) -> Answer {
        self.operator.post(&self.at(rest), body).await
    }

    /// The owner disputes the first purchase.
    pub async fn dispute(&self, more: Value) -> Answer {
        let dispute = json!({"transactionId": self.list("/transactions", "id").await[0], "reason": "Never came"});
        self.owner.post(&self.at("/disputes"), with(dispute, more)).await
    }

    pub async fn last_pdf(&self) -> bytes::Bytes {
        self.owner.get(self.list("/bills", "document").await.last().unwrap()).await.body
    }

    /// Returns the card.
    pub async fn add_card(&self) -> Value {
        let card = json!({"PanTrunc": "85479*********648", "mainCard": true, "cardHolder": {"name": "Test Testsson"}});
        self.operator.post(&self.at("/cards"), card).await.is(201)
    }

    pub async fn consent(&self, consent: Value) {
        let bank_account = json!({"bankAccount": {"clearingNo": "8327-9", "accountNo": "123 456 789-7"}});
        self.owner.patch(&self.at("/recurring-payment-consent"), with(bank_account, consent)).await.is(200);
    }

    /// The account's fields on a line.
    pub async fn shows(&self, fields: &str) -> String {
        column(&[self.owner.read(&self.path).await], fields).remove(0)
    }

    /// The fields of each item in one of the account's lists, oldest first.
    pub async fn list(&self, list: &str, fields: &str) -> Vec<String> {
        column(&self.owner.read_all(&self.at(list)).await, fields).into_iter().rev().collect()
    }

    pub async fn bills(&self) -> Vec<String> {
        self.list("/bills", "billType billDate interest billAmount closingBalance").await
    }
}

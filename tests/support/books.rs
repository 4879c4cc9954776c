//! Settling, importing accounts and erasing, in a story's words.

use bytes::Bytes;
use cardledger::client::Answer;
use http::Method;

use super::{B, Check, Value, World, json, text};

impl World {
    /// `payee` is such as `sellers/1`.
    pub async fn settle_with(&self, payee: &str, through: &str) -> Answer {
        self.operator.post(&format!("{B}/{payee}/settlements"), json!({"throughDate": through})).await
    }

    pub async fn owed_to(&self, payee: &str) -> String {
        text(&self.operator.read(&format!("{B}/{payee}")).await["balance"])
    }

    pub async fn send_accounts(&self, query: &str, file: impl Into<Bytes>) -> Answer {
        self.operator.raw(Method::POST, &format!("{B}/account-imports{query}"), file).await
    }

    /// Returns what the import says when it has been worked off.
    pub async fn import_accounts(&self, file: impl Into<Bytes>) -> Value {
        let id = text(&self.send_accounts("", file).await.is(202)["@id"]);
        self.settle().await;
        self.operator.read(&id).await
    }

    pub async fn erase(&self, customer: &str) -> Answer {
        self.operator.post(&format!("/ledger/customers/v1/501/customer/{customer}/erase"), Value::Null).await
    }
}

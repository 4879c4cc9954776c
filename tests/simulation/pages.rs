//! A cardholder on the bank's page, whose browser and notifications meet the same faults as everything else.

use super::workload::Cast;
use crate::support::browser::CHALLENGED;
use crate::support::*;

impl Cast {
    pub async fn use_the_page(&self, world: &World, amount: i64, pick: u8) {
        let (holder, back) = (&self.account.owner, json!({"returnUrl": "/"}));
        let begun = match pick % 3 {
            0 => self.post(holder, "/creditcard/sessions", back, &[429]).await,
            _ => {
                self.post(holder, &self.account.at("/card-payments"), with(back, json!({"amount": amount})), &[422])
                    .await
            }
        };
        let Some(begun) = begun else { return };
        self.note(|told| told.card_payments.extend(begun.get("@id").map(text)));
        // The link may be spent by an attempt whose answer never comes.
        let Some(handed) = try_to_get(&text(&begun["url"])).await.filter(|page| page.answer.status == 200) else {
            return;
        };
        let challenge = handed.submit(&[]).await.give_card(CHALLENGED, "123").await;
        if pick / 3 == 0 {
            return;
        }
        let done = challenge.submit(&[("code", if pick / 3 == 1 { "0" } else { "123456" })]).await;
        try_to_get(done.answer.header("location")).await;
        if amount % 2 == 0 {
            world.anonymous.post("/sandbox/bank/notifications", Value::Null).await.is(204);
        }
    }
}

async fn try_to_get(url: &str) -> Option<browser::Page> {
    browser::try_to_fetch(http::Method::GET, url, String::new()).await
}

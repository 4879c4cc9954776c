//! A cardholder's browser: it follows links, fills in forms, and runs no script.

use cardledger::client::{Answer, Client};
use http::Method;

use super::Check;

pub const FRICTIONLESS: &str = "4548814479727229";
pub const CHALLENGED: &str = "4548810000000003";

pub struct Page {
    url: String,
    pub answer: Answer,
}

pub async fn fetch(method: Method, url: &str, body: String) -> Page {
    try_to_fetch(method, url, body).await.unwrap()
}

pub async fn try_to_fetch(method: Method, url: &str, body: String) -> Option<Page> {
    let client = Client::new(url).unwrap().with_header("content-type", "application/x-www-form-urlencoded");
    Some(Page { url: url.to_owned(), answer: client.send(method, "", body).await.ok()? })
}

pub async fn get(url: &str) -> Page {
    fetch(Method::GET, url, String::new()).await
}

/// Opens a link, and goes on to the bank's page.
pub async fn to_the_bank(url: &super::Value) -> Page {
    get(&super::text(url)).await.submit(&[]).await
}

impl Page {
    fn attributes(&self, name: &str) -> Vec<String> {
        let html = self.answer.text();
        html.split(name).skip(1).map(|rest| rest.split('"').next().unwrap().to_owned()).collect()
    }

    /// The form's hidden fields, which come first.
    pub fn hidden(&self) -> Vec<(String, String)> {
        self.attributes(r#"type="hidden" name=""#).into_iter().zip(self.attributes(r#" value=""#)).collect()
    }

    pub async fn submit(&self, typed: &[(&str, &str)]) -> Self {
        let action =
            self.attributes(r#"action=""#).pop().unwrap_or_else(|| panic!("no form in {}", self.answer.text()));
        let origin = self.url.splitn(4, '/').take(3).collect::<Vec<_>>().join("/");
        let url = if action.starts_with('/') { origin + &action } else { action };
        let body =
            form_urlencoded::Serializer::new(String::new()).extend_pairs(self.hidden()).extend_pairs(typed).finish();
        fetch(Method::POST, &url, body).await
    }

    pub async fn give_card(&self, number: &str, cvv: &str) -> Self {
        self.submit(&[("pan", number), ("expiry", "12/49"), ("cvv", cvv)]).await
    }

    /// From the bank's last answer. Returns where the stack then sends the browser.
    pub async fn go_back(&self) -> String {
        get(self.answer.header("location")).await.answer.header("location").to_owned()
    }
}

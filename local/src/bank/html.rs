//! What the simulated bank's page looks like. It repeats no text of the merchant's or the cardholder's.

use cardledger_domain::values::money::Money;
use cardledger_platform::http::Reply;

use super::Refused;
use super::cards::{CHALLENGE_CODE, Card};
use super::page::STEP_PATH;

const STYLE: &str = "body { max-width: 22rem; margin: 2rem auto; padding: 0 1rem; font: 1rem/1.5 system-ui, sans-serif } \
                     label, input { display: block; width: 100%; box-sizing: border-box } label { margin-bottom: 0.8rem } \
                     input, button { padding: 0.5rem; font: inherit } [role=alert] { color: #b42318 }";

pub fn card(visit: &str, amount: Money, stored: Option<&Card>, mistake: Option<Refused>) -> Reply {
    let inputs = match stored {
        Some(card) => format!("<p>With your card that ends in {}.</p>", card.last_four),
        None => [input("Card number", "pan"), input("Expiry, MM/YY", "expiry"), input("CVV", "cvv")].concat(),
    };
    let mistake =
        mistake.map(|code| format!(r#"<p role="alert">Check the card's details ({code}).</p>"#)).unwrap_or_default();
    page(&format!("Pay {amount} {}", amount.currency().code()), &(mistake + &form(visit, &inputs, "Pay")))
}

pub fn challenge(visit: &str) -> Reply {
    let inputs = format!("<p>The right one is {CHALLENGE_CODE}.</p>{}", input("Code", "code"));
    page("Confirm that it is you", &form(visit, &inputs, "Confirm"))
}

pub fn refusal(code: Refused) -> Reply {
    page("The payment cannot be made", &format!(r#"<p role="alert">{code}</p>"#))
}

pub fn result(response: u32) -> Reply {
    page(if response == 0 { "Paid" } else { "Not paid" }, &format!("<p>{response:04}</p>"))
}

fn input(label: &str, name: &str) -> String {
    format!(r#"<label>{label} <input name="{name}" required autocomplete="off"></label>"#)
}

fn form(visit: &str, inputs: &str, verb: &str) -> String {
    let buttons = format!(
        r#"<button type="submit">{verb}</button> <button name="cancel" value="yes" formnovalidate>Cancel</button>"#
    );
    format!(
        r#"<form method="post" action="{STEP_PATH}"><input type="hidden" name="visit" value="{visit}">{inputs}{buttons}</form>"#
    )
}

fn page(title: &str, body: &str) -> Reply {
    let head =
        r#"<!doctype html><html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">"#;
    let note = "<p>This is the simulated bank. Give it no real card.</p>";
    let html =
        format!("{head}<title>{title}</title><style>{STYLE}</style><main><h1>{title}</h1>{note}{body}</main></html>");
    Reply::bytes("text/html; charset=utf-8", html)
}

//! What a mail says, as plain text and as HTML.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use cardledger_domain::values::account_no::AccountNo;
use cardledger_domain::values::ledger::Sender;
use cardledger_domain::values::mail_address::MailAddress;
use cardledger_languages::{Words, say};
use cardledger_printing::{Gist, Paper};
use quick_xml::escape::escape;

/// In bytes. It keeps an encoded word within RFC 2047's 75 characters.
const LONGEST_WORD: usize = 45;

/// A longer name is cut short, to keep the header on one line of modest length.
const MOST_WORDS: usize = 2;

pub struct Mail {
    pub sender: Sender,
    /// The header, with the lender's name.
    pub from: String,
    pub to: MailAddress,
    pub subject: String,
    pub text: String,
    pub html: String,
    pub file_name: String,
    pub pdf: Vec<u8>,
}

struct Body {
    words: Words,
    greeting: String,
    opening: String,
    gist: Gist,
    link: String,
    lender: String,
}

impl Mail {
    pub fn new(paper: &Paper, pdf: Vec<u8>, sender: Sender, to: MailAddress, account: AccountNo, page: &str) -> Self {
        let (parties, words) = (&paper.parties, Words(paper.parties.language));
        let body = Body {
            words,
            greeting: match &parties.customer {
                Some(name) => say!(words, "mail.greeting", name = one_line(name)),
                None => say!(words, "mail.hello"),
            },
            opening: say!(words, "mail.attached", account = account),
            gist: paper.gist(),
            link: format!("{page}&language={}#/{account}", parties.language.code()),
            lender: one_line(&parties.lender),
        };
        Self {
            from: format!("{} <{}>", encoded(&body.lender), sender.from.as_str()),
            subject: say!(words, "mail.subject", title = body.gist.title, lender = body.lender),
            text: body.text(),
            html: body.html(),
            file_name: paper.file_name(),
            sender,
            to,
            pdf,
        }
    }
}

impl Body {
    fn text(&self) -> String {
        let Self { words, greeting, opening, gist: Gist { cells, advice, .. }, link, lender } = self;
        let cells = String::from_iter(cells.iter().map(|(label, value)| format!("{label}: {value}\n")));
        let [go, regards] = ["mail.link", "mail.regards"].map(|key| words.line(key));
        format!("{greeting}\n\n{opening}\n\n{cells}\n{advice}\n\n{go}: {link}\n\n{regards}\n{lender}\n")
    }

    /// It loads nothing, so it tells nobody that it was read.
    fn html(&self) -> String {
        let Self { words, greeting, opening, gist: Gist { title, cells, advice }, link, lender } = self;
        let [greeting, opening, link, lender] = [greeting, opening, link, lender].map(|text| markup(text));
        let row = |(label, value): &(String, String)| {
            format!(
                r#"<tr><th align="left" style="font-weight:400">{}</th><td align="right"><b>{}</b></td></tr>"#,
                markup(label),
                markup(value)
            )
        };
        let (rows, advice) = (
            String::from_iter(cells.iter().map(row)),
            String::from_iter(advice.lines().map(|line| format!("<p>{}</p>", markup(line)))),
        );
        let ([go, regards], language) = (["mail.link", "mail.regards"].map(|key| words.line(key)), words.0.code());
        format!(
            r#"<!doctype html>
<html lang="{language}"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width"><title>{title}</title></head>
<body style="max-width:32em;margin:auto;padding:1em;font:16px/1.45 sans-serif;color:#16232a;background:#fff">
<h1 style="font-size:1.4em;color:#0f5c63">{title}</h1>
<p>{greeting}</p>
<p>{opening}</p>
<table width="100%" cellpadding="6" style="background:#e9f4f4;padding:.5em">{rows}</table>
{advice}
<p><a href="{link}" style="display:inline-block;padding:.7em 1.2em;border-radius:6px;background:#0f766e;color:#fff;text-decoration:none">{go}</a></p>
<p>{regards}<br>{lender}</p>
</body></html>
"#
        )
    }
}

/// Not every mail program knows `&apos;`.
fn markup(text: &str) -> String {
    escape(text).replace("&apos;", "&#39;")
}

fn one_line(text: &str) -> String {
    Vec::from_iter(
        text.split(|symbol: char| symbol.is_whitespace() || symbol.is_control()).filter(|word| !word.is_empty()),
    )
    .join(" ")
}

/// As encoded words, in which no character can end the name or begin an address.
fn encoded(name: &str) -> String {
    let mut words = vec![String::new()];
    for symbol in name.chars() {
        match words.last_mut() {
            Some(word) if word.len() + symbol.len_utf8() <= LONGEST_WORD => word.push(symbol),
            _ => words.push(symbol.to_string()),
        }
    }
    Vec::from_iter(words.iter().take(MOST_WORDS).map(|word| format!("=?UTF-8?B?{}?=", BASE64_STANDARD.encode(word))))
        .join(" ")
}

//! The whole table, as whoever has the keys can read it.

use std::collections::BTreeMap;

use aws_sdk_dynamodb::types::AttributeValue;
use base64::Engine;
use cardledger_domain::values::sealed::Sealed;
use cardledger_platform::store::item::{place, text_of};
use secrecy::ExposeSecret;

use super::World;

/// Each item by its two keys, with all its attributes as text, and what is sealed or compressed in them opened.
pub async fn read(world: &World) -> BTreeMap<(String, String), String> {
    let (app, mut all) = (&world.stack.app, BTreeMap::new());
    let mut items = app.aws.dynamodb().scan().table_name("MainTable").into_paginator().items().send();
    while let Some(item) = items.try_next().await.unwrap() {
        let [partition, sort] = ["pk", "sk"].map(|name| text_of(&item, name).unwrap().to_owned());
        let (mut texts, mut sealed) = (Vec::new(), Vec::new());
        gather(&AttributeValue::M(item), &mut texts, &mut sealed);
        for sealed in sealed {
            let opened = app.keyring.open(&place(&partition, &sort), &sealed).await.unwrap().expose_secret().to_owned();
            let packed = base64::prelude::BASE64_STANDARD.decode(&opened).unwrap_or_default();
            let unpacked =
                miniz_oxide::inflate::decompress_to_vec(&packed).ok().and_then(|bytes| String::from_utf8(bytes).ok());
            texts.push(unpacked.unwrap_or(opened));
        }
        texts.sort();
        all.insert((partition, sort), texts.join("\n"));
    }
    all
}

fn gather(value: &AttributeValue, texts: &mut Vec<String>, sealed: &mut Vec<Sealed>) {
    match value {
        AttributeValue::M(members) => match text_of(members, "key").zip(text_of(members, "ciphertext")) {
            Some((key, ciphertext)) => sealed.push(Sealed { key: key.to_owned(), ciphertext: ciphertext.to_owned() }),
            None => members.values().for_each(|member| gather(member, texts, sealed)),
        },
        AttributeValue::L(items) => items.iter().for_each(|item| gather(item, texts, sealed)),
        AttributeValue::B(pdf) => texts.push(crate::accounts::documents::words(pdf.as_ref())),
        AttributeValue::S(text) | AttributeValue::N(text) => texts.push(text.clone()),
        _ => {}
    }
}

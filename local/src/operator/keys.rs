//! Rotating the keys, and moving sealed values to the current one.

use aws_sdk_dynamodb::error::ProvideErrorMetadata;
use aws_sdk_dynamodb::types::AttributeValue;
use cardledger_domain::values::sealed::Sealed;
use cardledger_platform::store::item::Item;
use cardledger_platform::store::{Table, item};
use cardledger_platform::{App, Error, Result, keyring, secrets};
use secrecy::ExposeSecret;

use super::Scan;

/// Adds a key and makes it the current one. Returns its id.
pub async fn rotate(app: &App) -> Result<String> {
    let secret = app.setting("KEYS_SECRET")?;
    let (id, keys) = keyring::rotated(Some(&secrets::fetch(&app.aws, &secret).await?))?;
    let put = app.aws.secrets().put_secret_value().secret_id(secret).secret_string(keys.expose_secret());
    put.send().await.map_err(|error| Error::unavailable("storing the keys", error))?;
    Ok(id)
}

/// Returns how many items were sealed anew, and how many had changed meanwhile and were left.
pub async fn reseal(app: &App) -> Result<(usize, usize)> {
    let (keys, mut scan, mut counts) = (app.keyring.keys().await?, Scan::new(app, None), (0, 0));
    while let Some(items) = scan.next().await? {
        for mut stored in items {
            let [partition, sort] =
                [item::PARTITION, item::SORT].map(|name| item::text_of(&stored, name).unwrap_or_default());
            let (place, mut old) = (item::place(partition, sort), Vec::new());
            stored.get_mut(item::DATA).into_iter().for_each(|data| find_sealed(data, keys.current(), &mut old));
            if old.is_empty() {
                continue;
            }
            for (value, sealed) in old {
                let Sealed { key, ciphertext } =
                    keys.seal(&place, app.keyring.open(&place, &sealed).await?.expose_secret())?;
                value.extend([("key".to_owned(), item::text(key)), ("ciphertext".to_owned(), item::text(ciphertext))]);
            }
            *if replace(app, stored).await? { &mut counts.0 } else { &mut counts.1 } += 1;
        }
    }
    Ok(counts)
}

/// The sealed values inside `data` that are not under the current key.
fn find_sealed<'a>(data: &'a mut AttributeValue, current: &str, found: &mut Vec<(&'a mut Item, Sealed)>) {
    match data {
        AttributeValue::L(values) => values.iter_mut().for_each(|value| find_sealed(value, current, found)),
        AttributeValue::M(members) => match item::text_of(members, "key").zip(item::text_of(members, "ciphertext")) {
            Some((key, _)) if key == current => {}
            Some((key, ciphertext)) => {
                let sealed = Sealed { key: key.to_owned(), ciphertext: ciphertext.to_owned() };
                found.push((members, sealed));
            }
            None => members.values_mut().for_each(|value| find_sealed(value, current, found)),
        },
        _ => {}
    }
}

/// Returns whether the item was still as it had been read.
async fn replace(app: &App, mut stored: Item) -> Result<bool> {
    let version: u64 = item::number_of(&stored, item::VERSION).unwrap_or_default();
    stored.insert(item::VERSION.to_owned(), item::number(version + 1));
    let put = app.aws.dynamodb().put_item().table_name(Table::Main.name(app)?).set_item(Some(stored));
    match put
        .condition_expression(format!("{} = :seen", item::VERSION))
        .expression_attribute_values(":seen", item::number(version))
        .send()
        .await
    {
        Ok(_) => Ok(true),
        Err(error)
            if matches!(error.code(), Some("ConditionalCheckFailedException" | "TransactionConflictException")) =>
        {
            Ok(false)
        }
        Err(error) => Err(Error::unavailable("writing an item", error)),
    }
}

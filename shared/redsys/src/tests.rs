//! The signatures, against published values.

use serde_json::{Value, json};

use super::{Envelope, MerchantKey, Version, query};

fn text(value: &Value) -> String {
    value.as_str().unwrap().to_owned()
}

#[test]
fn every_signature_vector_is_reproduced() {
    let file: Value = serde_json::from_str(include_str!("vectors.json")).unwrap();
    let key = MerchantKey::new(text(&file["merchant_key_base64"]).into());
    let (vectors, responses) = (file["vectors"].as_array().unwrap(), file["responses"].as_array().unwrap());
    assert_eq!((vectors.len(), responses.len()), (6, 3));

    for vector in vectors {
        let (order, parameters) = (text(&vector["order"]), text(&vector["parameters_json"]));
        for (version, name) in [(Version::Sha256V1, "sha256_v1"), (Version::Sha512V2, "sha512_v2")] {
            assert_eq!(
                json!(Envelope::seal(&key, version, &order, &parameters).unwrap()),
                vector[name]["envelope"],
                "{}",
                vector["name"]
            );
        }
        let hex: String =
            key.derive(Version::Sha256V1, &order).unwrap().iter().map(|byte| format!("{byte:02x}")).collect();
        assert_eq!(hex, vector["sha256_v1"]["derived_key_hex"]);
        assert_eq!(
            key.derive(Version::Sha512V2, &order).unwrap(),
            text(&vector["sha512_v2"]["derived_key_text"]).as_bytes()
        );
    }
    for response in responses {
        let envelope: Envelope = serde_json::from_value(response["envelope"].clone()).unwrap();
        assert_eq!(envelope.open(&key, "Ds_Order").is_some(), response["signature_valid"], "{}", response["name"]);
    }
}

#[test]
fn redsys_own_check_values_are_reproduced() {
    let public_test_key = MerchantKey::new("sq7HjrUOBfKmC576ILgskD5srU870gJ7".into());
    assert_eq!(public_test_key.derive(Version::Sha512V2, "1234567890").unwrap(), b"RWt3/IPTzYRMXsQtkiGRKg==");
    let monitor = "<Monitor><Ds_MerchantCode>999008881</Ds_MerchantCode><Ds_Terminal>1</Ds_Terminal><Ds_Order>7086YlQL</Ds_Order></Monitor>";
    let message = query::message(&public_test_key, "7086YlQL", monitor).unwrap();
    assert!(message.contains("<Signature>J6YFXPHQKtzMt9eH8rtSNI6nq4qCeG1ATn+ojF2jdoc=</Signature>"), "{message}");
}

//! Verifying tokens, against an OIDC issuer that the test runs.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use aws_lc_rs::signature::{ECDSA_P256_SHA256_FIXED_SIGNING, EcdsaKeyPair, KeyPair, RSA_PKCS1_SHA256, RsaKeyPair};
use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD as BASE64;
use cardledger::server;
use cardledger_domain::values::ledger::LedgerId;
use cardledger_platform::http::Reply;
use cardledger_platform::token::{Caller, Issuer, Refresh, Role, Verifier};
use cardledger_platform::{Error, net};
use jsonwebtoken::jwk::Jwk;
use jsonwebtoken::{Algorithm, EncodingKey, Header};

use crate::support::{Value, json, with};

pub struct Key(&'static str, EncodingKey);

impl Key {
    pub fn new(id: &'static str) -> Self {
        let pair = EcdsaKeyPair::generate(&ECDSA_P256_SHA256_FIXED_SIGNING).unwrap();
        Self::from_der(id, pair.to_pkcs8v1().unwrap().as_ref())
    }

    pub fn from_der(id: &'static str, der: &[u8]) -> Self {
        Self(id, EncodingKey::from_ec_der(der))
    }

    pub fn sign(&self, claims: &Value) -> String {
        let mut header = Header::new(Algorithm::ES256);
        header.kid = Some(self.0.to_owned());
        jsonwebtoken::encode(&header, claims, &self.1).unwrap()
    }

    fn public(&self) -> Value {
        with(
            serde_json::to_value(Jwk::from_encoding_key(&self.1, Algorithm::ES256).unwrap()).unwrap(),
            json!({"kid": self.0}),
        )
    }
}

/// A token's first two parts.
pub fn unsigned(header: &Value, claims: &Value) -> String {
    format!("{}.{}", BASE64.encode(header.to_string()), BASE64.encode(claims.to_string()))
}

struct Provider {
    url: String,
    /// Null takes the provider down.
    keys: Arc<Mutex<Value>>,
    fetches: Arc<AtomicUsize>,
    verifier: Verifier,
}

impl Provider {
    async fn start(keys: Value, refresh: Refresh) -> Self {
        Self::checking(keys, refresh, false).await
    }

    async fn checking(keys: Value, refresh: Refresh, checks_second_factor: bool) -> Self {
        let (listener, url) = server::listen(0).await.unwrap();
        let (keys, fetches) = (Arc::new(Mutex::new(keys)), Arc::new(AtomicUsize::new(0)));
        let shared = (url.clone(), keys.clone(), fetches.clone());
        tokio::spawn(server::serve(listener, move |request| {
            let (url, keys, fetches) = &shared;
            let keys = keys.lock().unwrap().clone();
            let body = match request.uri().path() {
                "/.well-known/openid-configuration" => json!({"jwks_uri": format!("{url}/keys")}),
                _ => json!({"keys": keys, "fetch": fetches.fetch_add(1, Ordering::SeqCst)}),
            };
            std::future::ready((!keys.is_null()).then(|| Reply::ok(&body).unwrap().into_response()))
        }));
        let issuer = Issuer {
            name: url.clone(),
            audiences: vec!["app".to_owned()],
            keys_url: None,
            refresh,
            checks_second_factor,
            default_ledger: LedgerId::parse("501").unwrap(),
        };
        Self { url, keys, fetches, verifier: Verifier::new(issuer, net::Client::new().unwrap()) }
    }

    fn claims(&self, changes: Value) -> Value {
        with(
            json!({"iss": self.url, "aud": "app", "sub": "anna", "exp": chrono::Utc::now().timestamp() + 3600}),
            changes,
        )
    }

    async fn verify(&self, token: &str) -> Result<Caller, Error> {
        self.verifier.verify(Some(&format!("Bearer {token}").parse().unwrap())).await
    }
}

const LONG: Duration = Duration::from_secs(3600);

#[tokio::test]
async fn keys_are_cached_and_fetched_again_for_a_new_key_id() {
    let (old, new) = (Key::new("old"), Key::new("new"));
    for (pause, fetches) in [(Duration::ZERO, 2), (LONG, 1)] {
        let provider = Provider::start(json!([old.public()]), Refresh { fresh_for: LONG, pause }).await;
        let [by_old, by_new] = [&old, &new].map(|key| key.sign(&provider.claims(json!({}))));
        provider.verify(&by_old).await.unwrap();
        *provider.keys.lock().unwrap() = json!([old.public(), new.public()]);
        for _ in 0..3 {
            provider.verify(&by_old).await.unwrap();
            assert_eq!(provider.verify(&by_new).await.is_ok(), pause.is_zero());
        }
        assert_eq!(provider.fetches.load(Ordering::SeqCst), fetches);
    }
}

#[tokio::test]
async fn an_old_cache_outlasts_an_outage_but_not_a_withdrawal() {
    let key = Key::new("k");
    let provider =
        Provider::start(json!([key.public()]), Refresh { fresh_for: Duration::ZERO, pause: Duration::ZERO }).await;
    let token = key.sign(&provider.claims(json!({})));
    provider.verify(&token).await.unwrap();

    *provider.keys.lock().unwrap() = Value::Null;
    provider.verify(&token).await.unwrap();
    *provider.keys.lock().unwrap() = json!([]);
    assert!(matches!(provider.verify(&token).await, Err(Error::TokenInvalid)));
}

#[tokio::test]
async fn a_cognito_access_token_gives_roles_and_a_ledger() {
    let pair = RsaKeyPair::generate(aws_lc_rs::rsa::KeySize::Rsa2048).unwrap();
    let [n, e] = [
        pair.public_key().modulus().big_endian_without_leading_zero(),
        pair.public_key().exponent().big_endian_without_leading_zero(),
    ]
    .map(|part| BASE64.encode(part));
    let provider = Provider::start(
        json!([{"kty": "unheard of"}, {"kty": "RSA", "kid": "r", "alg": "RS256", "use": "sig", "n": n, "e": e}]),
        Refresh::default(),
    )
    .await;
    let verify = async |changes: Value| {
        let claims = provider.claims(with(json!({"aud": null, "client_id": "app"}), changes));
        let (message, mut signature) = (unsigned(&json!({"alg": "RS256", "kid": "r"}), &claims), [0; 256]);
        pair.sign(&RSA_PKCS1_SHA256, &aws_lc_rs::rand::SystemRandom::new(), message.as_bytes(), &mut signature)
            .unwrap();
        provider.verify(&format!("{message}.{}", BASE64.encode(signature))).await
    };

    let staff = verify(json!({"cognito:groups": ["operator", "ledger:502"]})).await.unwrap();
    assert!(staff.is(Role::Operator) && staff.ledger.as_str() == "502");
    let till = verify(json!({"scope": "cardledger/seller shop/operator", "seller": 7})).await.unwrap();
    assert!(till.is(Role::Seller) && !till.is(Role::Operator) && !till.is(Role::Customer));
    assert_eq!((till.seller.as_deref(), till.ledger.as_str()), (Some("7"), "501"));

    let soon = chrono::Utc::now().timestamp() + 600;
    for bad in [
        json!({"client_id": "other"}),
        json!({"exp": null}),
        json!({"nbf": soon}),
        json!({"sub": ""}),
        json!({"cognito:groups": ["ledger:1", "ledger:2"]}),
    ] {
        assert!(matches!(verify(bad.clone()).await, Err(Error::TokenInvalid)), "{bad}");
    }
}

#[tokio::test]
async fn a_shared_secret_never_verifies() {
    let provider =
        Provider::start(json!([{"kty": "oct", "kid": "h", "k": BASE64.encode([7; 32])}]), Refresh::default()).await;
    let message = unsigned(&json!({"alg": "HS256", "kid": "h"}), &provider.claims(json!({})));
    let signature =
        aws_lc_rs::hmac::sign(&aws_lc_rs::hmac::Key::new(aws_lc_rs::hmac::HMAC_SHA256, &[7; 32]), message.as_bytes());
    assert!(matches!(
        provider.verify(&format!("{message}.{}", BASE64.encode(signature))).await,
        Err(Error::TokenInvalid)
    ));
}

#[tokio::test]
async fn an_operator_can_be_required_to_have_used_a_second_factor() {
    let key = Key::new("k");
    let provider = Provider::checking(json!([key.public()]), Refresh::default(), true).await;
    for (amr, is_operator) in [(Value::Null, false), (json!(["pwd"]), false), (json!(["pwd", "mfa"]), true)] {
        let token = key.sign(&provider.claims(json!({"scope": "operator", "amr": amr})));
        assert_eq!(provider.verify(&token).await.unwrap().is(Role::Operator), is_operator);
    }
}

//! `GetSecretValue`, signed by the SDK's signer and sent without its client. Loading and setting up that client for
//! this one call costs about a twentieth of a cold start.

use http_body_util::BodyExt;
use secrecy::SecretString;
use serde::Deserialize;
use serde_json::json;
use tokio::time::timeout;

use crate::plumbing::aws::{ATTEMPT_TIMEOUT, ATTEMPTS, Aws, CALL_TIMEOUT};
use crate::plumbing::store::Backoff;
use crate::{Error, Result};

const WHAT: &str = "reading a secret";

/// Passing faults come under several names and statuses, so all but these are tried again.
const LASTING: [&str; 2] = ["AccessDeniedException", "ResourceNotFoundException"];

#[derive(Deserialize)]
struct Found {
    /// A binary secret has none.
    #[serde(rename = "SecretString")]
    text: Option<String>,
}

#[derive(Default, Deserialize)]
struct Fault {
    #[serde(rename = "__type")]
    name: Option<String>,
    #[serde(alias = "Message")]
    message: Option<String>,
}

pub async fn fetch(aws: &Aws, id: &str) -> Result<SecretString> {
    let (body, mut backoff) = (json!({ "SecretId": id }).to_string(), Backoff::start());
    let attempts = async {
        loop {
            let error = match timeout(ATTEMPT_TIMEOUT, ask(aws, &body)).await {
                Ok(Ok(settled)) => return settled,
                Ok(Err(passing)) => passing,
                Err(late) => Error::unavailable(WHAT, late),
            };
            if backoff.retries + 1 == ATTEMPTS || backoff.wait().await.is_err() {
                return Err(error);
            }
        }
    };
    timeout(CALL_TIMEOUT, attempts).await.map_err(|late| Error::unavailable(WHAT, late))?
}

/// The outer error may pass, and the inner will not.
async fn ask(aws: &Aws, body: &str) -> Result<Result<SecretString>> {
    let response = aws.ask_secrets(WHAT, "GetSecretValue", body).await?;
    let (status, headline) = (response.status(), response.headers().get("x-amzn-errortype").map(str::to_owned));
    let body = response.into_body().collect().await.map_err(|error| Error::unavailable(WHAT, &*error))?.to_bytes();
    // The parser's own message could quote the secret.
    let unreadable = || Error::Unavailable(format!("{WHAT}: HTTP {status}, with an answer that cannot be read"));
    if status.is_success() {
        let Found { text } = serde_json::from_slice(&body).map_err(|_| unreadable())?;
        return Ok(Ok(text.unwrap_or_default().into()));
    }
    let Fault { name, message } = serde_json::from_slice(&body).unwrap_or_default();
    let name = name.or(headline).ok_or_else(unreadable)?;
    let error = Error::Unavailable(format!("{WHAT}: {name}: {}", message.unwrap_or_default()));
    if LASTING.iter().any(|lasting| name.contains(lasting)) { Ok(Err(error)) } else { Err(error) }
}

#[cfg(test)]
mod tests {
    use std::sync::{Arc, Mutex};

    use aws_credential_types::Credentials;
    use aws_smithy_runtime_api::client::http::{HttpConnector, HttpConnectorFuture, SharedHttpConnector};
    use aws_smithy_runtime_api::client::orchestrator::{HttpRequest, HttpResponse};
    use secrecy::ExposeSecret;

    use super::*;
    use crate::plumbing::aws::Endpoints;

    const FOUND: (u16, &str) = (200, r#"{"Name": "Keys", "SecretString": "hush"}"#);

    /// Stands in for the network. It gives its answers in turn, and the last from then on. An empty one
    /// names its fault in a header.
    #[derive(Clone, Debug)]
    struct Script(&'static [(u16, &'static str)], Arc<Mutex<Vec<HttpRequest>>>);

    impl HttpConnector for Script {
        fn call(&self, request: HttpRequest) -> HttpConnectorFuture {
            let mut asked = self.1.lock().unwrap();
            let (status, body) = self.0[asked.len().min(self.0.len() - 1)];
            asked.push(request);
            let mut response = HttpResponse::new(status.try_into().unwrap(), body.into());
            if body.is_empty() {
                response.headers_mut().insert("x-amzn-errortype", "AccessDeniedException");
            }
            HttpConnectorFuture::ready(Ok(response))
        }
    }

    fn scripted(region: &str, answers: &'static [(u16, &'static str)]) -> (Aws, Script) {
        let (script, credentials) =
            (Script(answers, Arc::default()), Credentials::new("id", "key", Some("session".into()), None, "test"));
        (Aws::new(region, credentials, Endpoints::default(), SharedHttpConnector::new(script.clone())), script)
    }

    #[tokio::test]
    async fn it_asks_what_the_sdk_asks_in_the_same_place() {
        for region in ["eu-north-1", "us-gov-west-1", "cn-north-1", "eusc-de-east-1"] {
            let (aws, script) = scripted(region, &[FOUND]);
            assert_eq!(fetch(&aws, "arn:\"Keys\"").await.unwrap().expose_secret(), "hush");
            aws.secrets().get_secret_value().secret_id("arn:\"Keys\"").send().await.unwrap();

            let gist = |request: &HttpRequest| {
                let header = |name| request.headers().get(name).unwrap().to_owned();
                let scope =
                    header("authorization").split(',').next().unwrap().splitn(3, '/').last().unwrap().to_owned();
                let headers = ["content-type", "x-amz-target", "x-amz-security-token"].map(header);
                (
                    format!("{} {}", request.method(), request.uri()),
                    scope,
                    headers,
                    request.body().bytes().unwrap().to_vec(),
                )
            };
            let asked = script.1.lock().unwrap();
            assert_eq!(gist(&asked[0]), gist(&asked[1]));
        }
    }

    #[tokio::test]
    async fn dynamodb_is_expected_where_the_sdk_finds_it() {
        for region in ["eu-north-1", "cn-north-1"] {
            let (aws, script) = scripted(region, &[(200, "{}")]);
            aws.dynamodb().list_tables().send().await.unwrap();
            let expected = aws.dynamodb_url().await.unwrap();
            assert_eq!(script.1.lock().unwrap()[0].uri(), expected);
        }
    }

    #[tokio::test]
    async fn what_may_pass_is_tried_again_and_no_error_has_the_secret() {
        let cases: [(&[_], _, _); 6] = [
            (&[(403, "")], 1, "reading a secret: AccessDeniedException: "),
            (
                &[(400, r#"{"__type": "ResourceNotFoundException", "Message": null}"#)],
                1,
                "reading a secret: ResourceNotFoundException: ",
            ),
            (&[(400, r#"{"__type": "ThrottlingException"}"#), (502, "<html>"), FOUND], 3, "hush"),
            (&[(200, r#"{"SecretBinary": "AA=="}"#)], 1, ""),
            (
                &[(400, r#"{"__type": "AccessDeniedException", "Message": "Not you"}"#)],
                1,
                "reading a secret: AccessDeniedException: Not you",
            ),
            (&[(200, r#""hush""#)], 6, "reading a secret: HTTP 200, with an answer that cannot be read"),
        ];
        for (answers, attempts, outcome) in cases {
            let (aws, script) = scripted("eu-north-1", answers);
            let got = fetch(&aws, "Keys")
                .await
                .map_or_else(|error| error.cause(), |secret| secret.expose_secret().to_owned());
            assert_eq!((got.as_str(), script.1.lock().unwrap().len()), (outcome, attempts));
        }
    }
}

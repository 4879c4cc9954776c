//! `GetSecretValue`, signed by the SDK's signer and sent without its client. Loading and setting up that client for
//! this one call costs about a twentieth of a cold start.

use std::time::SystemTime;

use aws_sdk_dynamodb::config::endpoint::{DefaultResolver, Params, ResolveEndpoint};
use aws_sigv4::http_request::{SignableBody, SignableRequest, SigningSettings, sign};
use aws_sigv4::sign::v4;
use aws_smithy_runtime_api::client::http::HttpConnector;
use aws_smithy_runtime_api::client::orchestrator::HttpRequest;
use aws_smithy_types::body::SdkBody;
use http_body_util::BodyExt;
use secrecy::SecretString;
use serde::Deserialize;
use serde_json::json;
use tokio::time::timeout;

use crate::plumbing::aws::{ATTEMPT_TIMEOUT, ATTEMPTS, Aws, CALL_TIMEOUT};
use crate::plumbing::store::Backoff;
use crate::{Error, Result};

const WHAT: &str = "reading a secret";
const SERVICE: &str = "secretsmanager";
const HEADERS: [(&str, &str); 2] =
    [("content-type", "application/x-amz-json-1.1"), ("x-amz-target", "secretsmanager.GetSecretValue")];

/// Passing faults come under several names and statuses, so all but these are tried again.
const LASTING: [&str; 2] = ["AccessDeniedException", "ResourceNotFoundException"];

#[derive(Default, Deserialize)]
#[serde(default)]
struct Answer {
    #[serde(rename = "SecretString")]
    secret: Option<String>,
    #[serde(rename = "__type")]
    fault: String,
    #[serde(alias = "Message")]
    message: Option<String>,
}

pub async fn fetch(aws: &Aws, id: &str) -> Result<SecretString> {
    let (url, mut backoff) = (url(aws).await?, Backoff::start());
    let attempts = async {
        loop {
            let answer = timeout(ATTEMPT_TIMEOUT, ask(aws, &url, id)).await;
            let error = match answer.unwrap_or_else(|late| Err(Error::unavailable(WHAT, late))) {
                Ok(Answer { secret: Some(secret), .. }) => return Ok(secret.into()),
                Ok(Answer { fault, message, .. }) => {
                    let error = Error::Unavailable(format!("{WHAT}: {fault}: {}", message.unwrap_or_default()));
                    if LASTING.iter().any(|name| fault.ends_with(name)) {
                        return Err(error);
                    }
                    error
                }
                Err(error) => error,
            };
            if backoff.retries + 1 == ATTEMPTS || backoff.wait().await.is_err() {
                return Err(error);
            }
        }
    };
    timeout(CALL_TIMEOUT, attempts).await.map_err(|late| Error::unavailable(WHAT, late))?
}

/// A region's services share a domain, which DynamoDB's client knows.
async fn url(aws: &Aws) -> Result<String> {
    if let Some(url) = &aws.0.endpoints.secrets {
        return Ok(format!("{}/", url.trim_end_matches('/')));
    }
    let (resolver, region) = (DefaultResolver::new(), aws.0.region.as_ref());
    let params = Params::builder().region(region).build().map_err(Error::internal)?;
    let dynamodb = ResolveEndpoint::resolve_endpoint(&resolver, &params).await.map_err(Error::internal)?;
    Ok(dynamodb.url().replacen("dynamodb", SERVICE, 1) + "/")
}

async fn ask(aws: &Aws, url: &str, id: &str) -> Result<Answer> {
    let request = signed(aws, url, json!({ "SecretId": id }).to_string())?;
    let response = aws.0.transport.call(request).await.map_err(|error| Error::unavailable(WHAT, error))?;
    let status = response.status();
    let body = response.into_body().collect().await.map_err(|error| Error::unavailable(WHAT, &*error))?;
    // The parser's own message could quote the secret.
    match serde_json::from_slice::<Answer>(&body.to_bytes()) {
        Ok(answer) if status.is_success() => Ok(Answer { secret: answer.secret.or(Some(String::new())), ..answer }),
        Ok(answer) if !answer.fault.is_empty() => Ok(Answer { secret: None, ..answer }),
        _ => Err(Error::Unavailable(format!("{WHAT}: HTTP {status}, with an answer that cannot be read"))),
    }
}

fn signed(aws: &Aws, url: &str, body: String) -> Result<HttpRequest> {
    let identity = aws.0.credentials.clone().into();
    let signer = v4::SigningParams::builder().identity(&identity).region(aws.0.region.as_ref()).name(SERVICE);
    let signer =
        signer.time(SystemTime::now()).settings(SigningSettings::default()).build().map_err(Error::internal)?;
    let unsigned = SignableRequest::new("POST", url, HEADERS.into_iter(), SignableBody::Bytes(body.as_bytes()));
    let (signature, _) =
        unsigned.and_then(|unsigned| sign(unsigned, &signer.into())).map_err(Error::internal)?.into_parts();

    let request =
        HEADERS.into_iter().fold(http::Request::post(url), |request, (name, value)| request.header(name, value));
    let mut request = request.body(SdkBody::from(body)).map_err(Error::internal)?;
    signature.apply_to_request_http1x(&mut request);
    request.try_into().map_err(Error::internal)
}

#[cfg(test)]
mod tests {
    use std::sync::{Arc, Mutex};

    use aws_credential_types::Credentials;
    use aws_smithy_runtime_api::client::http::{HttpConnectorFuture, SharedHttpConnector};
    use aws_smithy_runtime_api::client::orchestrator::HttpResponse;
    use secrecy::ExposeSecret;

    use super::*;
    use crate::plumbing::aws::Endpoints;

    const FOUND: (u16, &str) = (200, r#"{"Name": "Keys", "SecretString": "hush"}"#);

    /// Stands in for the network. It gives its answers in turn, and the last from then on.
    #[derive(Clone, Debug)]
    struct Script(&'static [(u16, &'static str)], Arc<Mutex<Vec<HttpRequest>>>);

    impl HttpConnector for Script {
        fn call(&self, request: HttpRequest) -> HttpConnectorFuture {
            let mut asked = self.1.lock().unwrap();
            let (status, body) = self.0[asked.len().min(self.0.len() - 1)];
            asked.push(request);
            HttpConnectorFuture::ready(Ok(HttpResponse::new(status.try_into().unwrap(), body.into())))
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
    async fn what_may_pass_is_tried_again_and_no_error_has_the_secret() {
        let cases: [(&[_], _, _); 5] = [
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

//! Reaching a service without its client: where it is, and a call that the SDK's signer has signed.

use std::time::SystemTime;

use aws_sdk_dynamodb::config::endpoint::{DefaultResolver, Params, ResolveEndpoint};
use aws_sigv4::http_request::{SignableBody, SignableRequest, SigningSettings, sign};
use aws_sigv4::sign::v4;
use aws_smithy_runtime_api::client::http::HttpConnector;
use aws_smithy_runtime_api::client::orchestrator::HttpResponse;
use aws_smithy_types::body::SdkBody;

use super::Aws;
use crate::{Error, Result};

const SECRETS: &str = "secretsmanager";

impl Aws {
    pub async fn dynamodb_url(&self) -> Result<String> {
        self.url("dynamodb", self.0.endpoints.dynamodb.as_deref()).await
    }

    /// A region's services share a domain, which DynamoDB's client knows.
    async fn url(&self, service: &str, endpoint: Option<&str>) -> Result<String> {
        if let Some(url) = endpoint {
            return Ok(format!("{}/", url.trim_end_matches('/')));
        }
        let resolver = DefaultResolver::new();
        let params = Params::builder().region(self.0.region.as_ref()).build().map_err(Error::internal)?;
        let dynamodb = ResolveEndpoint::resolve_endpoint(&resolver, &params).await.map_err(Error::internal)?;
        Ok(dynamodb.url().replacen("dynamodb", service, 1) + "/")
    }

    /// One attempt at an operation of Secrets Manager. An error says that it came while doing `what`.
    pub(crate) async fn ask_secrets(&self, what: &str, operation: &str, body: &str) -> Result<HttpResponse> {
        let url = self.url(SECRETS, self.0.endpoints.secrets.as_deref()).await?;
        let target = format!("{SECRETS}.{operation}");
        let headers = [("content-type", "application/x-amz-json-1.1"), ("x-amz-target", &target)];

        let identity = self.0.credentials.clone().into();
        let signer = v4::SigningParams::builder().identity(&identity).region(self.0.region.as_ref()).name(SECRETS);
        let signer =
            signer.time(SystemTime::now()).settings(SigningSettings::default()).build().map_err(Error::internal)?;
        let unsigned = SignableRequest::new("POST", &url, headers.into_iter(), SignableBody::Bytes(body.as_bytes()));
        let (signature, _) =
            unsigned.and_then(|unsigned| sign(unsigned, &signer.into())).map_err(Error::internal)?.into_parts();

        let request =
            headers.into_iter().fold(http::Request::post(url), |request, (name, value)| request.header(name, value));
        let mut request = request.body(SdkBody::from(body)).map_err(Error::internal)?;
        signature.apply_to_request_http1x(&mut request);
        let request = request.try_into().map_err(Error::internal)?;
        self.0.transport.call(request).await.map_err(|error| Error::unavailable(what, error))
    }
}

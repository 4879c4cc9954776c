//! The wire between the functions and the emulators: every SDK call is seen here, and can be made
//! to go as it sometimes does on AWS.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex, RwLock};
use std::time::Duration;

use aws_smithy_runtime_api::client::http::{HttpConnector, HttpConnectorFuture, SharedHttpConnector};
use aws_smithy_runtime_api::client::orchestrator::{HttpRequest, HttpResponse};
use aws_smithy_runtime_api::client::result::ConnectorError;
use aws_smithy_types::body::SdkBody;
use cardledger::Transport;
use cardledger_platform::net;

use futures_util::FutureExt;
use futures_util::future::BoxFuture;
use http_body_util::BodyExt;

use super::{Value, json, policy, with};

#[derive(Clone, Debug)]
pub struct Call {
    /// The name of the calling function's binary.
    pub function: String,
    pub operation: String,
    pub request: Value,
}

pub fn operations(calls: &[Call]) -> Vec<&str> {
    calls.iter().map(|call| call.operation.as_str()).collect()
}

pub enum Fault {
    /// The call is not made, and fails with this error body.
    Refuse(Value),
    /// The call is not made, and this is its answer.
    Pretend(Value),
    /// The call is made, and its reply never arrives.
    LoseReply,
    /// The call is made twice.
    Repeat,
    /// The function dies before the call, or straight after it.
    Die,
    DieAfter,
    /// The call is slow, so that others overtake it.
    Delay,
    /// The call is made once this has happened.
    Await(BoxFuture<'static, ()>),
    /// The call never ends.
    Hang,
    /// Messages are acknowledged at once, and arrive after later ones.
    DeliverLater,
    ShortPage,
    Stale,
    LeaveUnprocessed,
}

type Saboteur = Box<dyn Fn(&Call) -> Option<Fault> + Send + Sync>;

#[derive(Default)]
pub struct Wire {
    calls: Mutex<Vec<Call>>,
    saboteur: RwLock<Option<Saboteur>>,
    denied: Mutex<BTreeSet<String>>,
    lost: Mutex<Vec<Value>>,
    earlier: Mutex<BTreeMap<String, Value>>,
}

impl Wire {
    pub fn transport(self: &Arc<Self>) -> Transport {
        let wire = self.clone();
        Arc::new(move |function, net| {
            SharedHttpConnector::new(Tap { wire: wire.clone(), function: function.to_owned(), net })
        })
    }

    /// The calls since this was last asked.
    pub fn take(&self) -> Vec<Call> {
        std::mem::take(&mut self.calls.lock().unwrap())
    }

    /// Those of one function, but for its reading of secrets, and commits that lost to another copy of their job.
    pub fn take_of(&self, function: &str) -> Vec<Call> {
        let lost = self.lost.lock().unwrap().clone();
        let counts = |call: &Call| call.operation != "GetSecretValue" && !lost.contains(&call.request);
        self.take().into_iter().filter(|call| call.function == function && counts(call)).collect()
    }

    pub fn sabotage(&self, saboteur: impl Fn(&Call) -> Option<Fault> + Send + Sync + 'static) {
        *self.saboteur.write().unwrap() = Some(Box::new(saboteur));
    }

    /// Spoils the next calls of one operation, a fault each.
    pub fn spoil(&self, operation: &'static str, faults: impl IntoIterator<Item = Fault, IntoIter: Send + 'static>) {
        let faults = Mutex::new(faults.into_iter());
        self.sabotage(move |call| if call.operation == operation { faults.lock().unwrap().next() } else { None });
    }

    pub fn denied(&self) -> BTreeSet<String> {
        self.denied.lock().unwrap().clone()
    }

    pub fn mend(&self) {
        *self.saboteur.write().unwrap() = None;
    }
}

impl Fault {
    pub fn error(name: &str) -> Self {
        Self::Refuse(json!({"__type": format!("com.amazonaws.dynamodb.v20120810#{name}"), "message": "injected"}))
    }

    pub fn cancelled(reason: &str) -> Self {
        Self::Refuse(
            json!({"__type": "com.amazonaws.dynamodb.v20120810#TransactionCanceledException", "CancellationReasons": [{"Code": reason}]}),
        )
    }

    /// SQS answers 200, and says that it took none of them.
    pub fn messages_refused(call: &Call) -> Self {
        let failed = call.request["Entries"]
            .as_array()
            .unwrap()
            .iter()
            .map(|entry| json!({"Id": entry["Id"], "SenderFault": false, "Code": "InternalError"}));
        Self::Pretend(json!({"Successful": [], "Failed": failed.collect::<Value>()}))
    }

    /// SQS takes the messages, and they never arrive.
    pub fn messages_lost() -> Self {
        Self::Pretend(json!({"Successful": [], "Failed": []}))
    }
}

#[derive(Clone)]
struct Tap {
    wire: Arc<Wire>,
    function: String,
    net: net::Client,
}

impl std::fmt::Debug for Tap {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&self.function)
    }
}

impl HttpConnector for Tap {
    fn call(&self, request: HttpRequest) -> HttpConnectorFuture {
        HttpConnectorFuture::new(self.clone().carry(request))
    }
}

impl Tap {
    async fn carry(self, mut request: HttpRequest) -> Result<HttpResponse, ConnectorError> {
        let call = Call {
            function: self.function.clone(),
            operation: operation_of(&request).to_owned(),
            request: serde_json::from_slice(request.body().bytes().unwrap()).unwrap(),
        };
        self.wire.denied.lock().unwrap().extend(policy::denied(&call));
        let fault = self.wire.saboteur.read().unwrap().as_ref().and_then(|saboteur| saboteur(&call));
        self.wire.calls.lock().unwrap().push(call.clone());
        let pause = || tokio::time::sleep(Duration::from_millis(40));
        match fault {
            None => self.net.call(request).await.inspect(|answer| {
                if call.operation == "TransactWriteItems" && !answer.status().is_success() {
                    self.wire.lost.lock().unwrap().push(call.request);
                }
            }),
            Some(Fault::Refuse(body)) => answer(400, &body),
            Some(Fault::Pretend(body)) => answer(200, &body),
            Some(Fault::LoseReply) => {
                self.net.call(request).await.and(Err(ConnectorError::io("the reply was lost".into())))
            }
            Some(Fault::Repeat) => self.net.call(request.try_clone().unwrap()).await.and(self.net.call(request).await),
            Some(Fault::Die) => die(),
            Some(Fault::DieAfter) => self.net.call(request).await.and_then(|_| die()),
            Some(Fault::Hang) => std::future::pending().await,
            Some(Fault::Delay) => pause().then(|()| self.net.call(request)).await,
            Some(Fault::Await(event)) => event.then(|()| self.net.call(request)).await,
            Some(Fault::DeliverLater) => {
                tokio::spawn(pause().then(move |()| self.net.call(request)));
                answer(200, &json!({"Successful": [], "Failed": []}))
            }
            Some(Fault::ShortPage) => {
                rewrite(&mut request, &with(call.request, json!({"Limit": 1})));
                self.net.call(request).await
            }
            Some(Fault::Stale) => self.stale(request, &call).await,
            Some(Fault::LeaveUnprocessed) => self.leave_unprocessed(request, call).await,
        }
    }

    async fn exchange(&self, request: HttpRequest) -> Result<Value, ConnectorError> {
        let body = self.net.call(request).await?.into_body().collect().await.map_err(ConnectorError::io)?;
        Ok(serde_json::from_slice(&body.to_bytes()).unwrap())
    }

    /// What the index held the last time that this went wrong, or nothing.
    async fn stale(&self, request: HttpRequest, call: &Call) -> Result<HttpResponse, ConnectorError> {
        let (fresh, values) = (self.exchange(request).await?, &call.request["ExpressionAttributeValues"]);
        let question = format!("{} {} {}", values[":partition"], values[":shard"], call.request["ExclusiveStartKey"]);
        let earlier = self.wire.earlier.lock().unwrap().insert(question, fresh);
        answer(200, &earlier.unwrap_or(json!({"Items": []})))
    }

    /// Reads the first key, and hands the others back.
    async fn leave_unprocessed(
        &self,
        mut request: HttpRequest,
        mut call: Call,
    ) -> Result<HttpResponse, ConnectorError> {
        let mut left = call.request["RequestItems"].clone();
        for (table, asked) in call.request["RequestItems"].as_object_mut().unwrap() {
            left[table]["Keys"] = asked["Keys"].as_array_mut().unwrap().split_off(1).into();
        }
        rewrite(&mut request, &call.request);
        answer(200, &with(self.exchange(request).await?, json!({"UnprocessedKeys": left})))
    }
}

fn operation_of(request: &HttpRequest) -> &str {
    match request.headers().get("x-amz-target") {
        None if request.uri().ends_with("/v2/email/outbound-emails") => "SendEmail",
        target => target.unwrap().rsplit('.').next().unwrap(),
    }
}

fn answer(status: u16, body: &Value) -> Result<HttpResponse, ConnectorError> {
    Ok(HttpResponse::new(status.try_into().unwrap(), SdkBody::from(body.to_string())))
}

fn rewrite(request: &mut HttpRequest, body: &Value) {
    request.headers_mut().insert("content-length", body.to_string().len().to_string());
    *request.body_mut() = SdkBody::from(body.to_string());
}

/// Ends the function's task where it stands, without the noise of a panic.
fn die() -> ! {
    std::panic::resume_unwind(Box::new("the function died"))
}

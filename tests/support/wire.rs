//! The wire between the functions and the emulators: every SDK call is seen here, and can be made
//! to go as it sometimes does on AWS.

use std::sync::{Arc, Mutex, RwLock};

use aws_smithy_runtime_api::client::http::{HttpConnector, HttpConnectorFuture, SharedHttpConnector};
use aws_smithy_runtime_api::client::orchestrator::{HttpRequest, HttpResponse};
use aws_smithy_runtime_api::client::result::ConnectorError;
use aws_smithy_types::body::SdkBody;
use cardledger::Transport;
use cardledger_platform::net;

use super::{Value, json};

#[derive(Clone, Debug)]
pub struct Call {
    /// The name of the calling function's binary.
    pub function: String,
    pub operation: String,
    pub request: Value,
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
}

type Saboteur = Box<dyn Fn(&Call) -> Option<Fault> + Send + Sync>;

#[derive(Default)]
pub struct Wire {
    calls: Mutex<Vec<Call>>,
    saboteur: RwLock<Option<Saboteur>>,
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

    pub fn sabotage(&self, saboteur: impl Fn(&Call) -> Option<Fault> + Send + Sync + 'static) {
        *self.saboteur.write().unwrap() = Some(Box::new(saboteur));
    }

    /// Spoils the next calls of one operation, a fault each.
    pub fn spoil(&self, operation: &'static str, faults: impl IntoIterator<Item = Fault, IntoIter: Send + 'static>) {
        let faults = Mutex::new(faults.into_iter());
        self.sabotage(move |call| if call.operation == operation { faults.lock().unwrap().next() } else { None });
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
    async fn carry(self, request: HttpRequest) -> Result<HttpResponse, ConnectorError> {
        let call = Call {
            function: self.function.clone(),
            operation: request.headers().get("x-amz-target").unwrap().rsplit('.').next().unwrap().to_owned(),
            request: serde_json::from_slice(request.body().bytes().unwrap()).unwrap(),
        };
        let fault = self.wire.saboteur.read().unwrap().as_ref().and_then(|saboteur| saboteur(&call));
        self.wire.calls.lock().unwrap().push(call);
        let answer = |status: u16, body: Value| {
            Ok(HttpResponse::new(status.try_into().unwrap(), SdkBody::from(body.to_string())))
        };
        match fault {
            None => self.net.call(request).await,
            Some(Fault::Refuse(body)) => answer(400, body),
            Some(Fault::Pretend(body)) => answer(200, body),
            Some(Fault::LoseReply) => {
                self.net.call(request).await.and(Err(ConnectorError::io("the reply was lost".into())))
            }
            Some(Fault::Repeat) => self.net.call(request.try_clone().unwrap()).await.and(self.net.call(request).await),
        }
    }
}

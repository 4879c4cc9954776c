//! The functions that can serve a route.

use futures_util::TryFutureExt;
use futures_util::future::BoxFuture;

use super::{Answer, Input, Operation, Reply, Request};
use crate::{Result, Tx};

/// An `async fn(&mut Tx, &Request) -> Result<impl Answer>`, with up to three [`Input`]s after the request.
///
/// It may run several times for one request, so it changes nothing except through the `Tx`. With
/// `Ok` its writes commit, whatever the status; with `Err` they are dropped.
pub trait Handler<'a, Signature>: Send + Sync + 'static {
    fn call(&self, tx: &'a mut Tx, request: &'a Request) -> BoxFuture<'a, Result<Reply>>;

    fn describe(operation: &mut Operation<'_>);
}

macro_rules! handler_with {
    ($($input:ident)*) => {
        impl<'a, F, Work, A: Answer, $($input: Input),*> Handler<'a, (A, $($input),*)> for F
        where
            F: Fn(&'a mut Tx, &'a Request, $($input),*) -> Work + Send + Sync + 'static,
            Work: Future<Output = Result<A>> + Send + 'a,
        {
            fn call(&self, tx: &'a mut Tx, request: &'a Request) -> BoxFuture<'a, Result<Reply>> {
                Box::pin(self(tx, request, $($input::of(request)),*).map_ok(|answer| answer.reply(request)))
            }

            fn describe(operation: &mut Operation<'_>) {
                $($input::describe(operation);)*
                A::describe(operation);
            }
        }
    };
}

handler_with!();
handler_with!(I);
handler_with!(I J);
handler_with!(I J K);

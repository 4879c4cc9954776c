//! One JSON object a line, each with the id of its request or message.

use tracing::Level;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::fmt::MakeWriter;
use tracing_subscriber::prelude::*;

/// Other crates are heard only when they warn: below that the SDK prints whole requests.
pub fn init(writer: impl for<'a> MakeWriter<'a> + Send + Sync + 'static) {
    let lines = tracing_subscriber::fmt::layer()
        .json()
        .flatten_event(true)
        .with_span_list(false)
        .with_target(false)
        .with_writer(writer);
    let heard = Targets::new().with_target("cardledger", Level::INFO).with_default(Level::WARN);
    // A second call, as from another test in the same process, keeps the first writer.
    tracing_subscriber::registry().with(lines).with(heard).try_init().ok();
}

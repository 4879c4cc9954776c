//! Due work: everything that must happen later.
//!
//! An item that needs something done carries the time and the job, which puts it in the sparse
//! `due` index in the same transaction as its cause. A message only says "look at this item", so
//! one that is lost, late or repeated does no harm.

mod due;
mod failure;
mod queue;
mod worker;

pub use self::due::{DueReader, due_job, earliest_due, earliest_in, earliest_of, shard_of};
pub use self::failure::{FAILURES, Failed, failed, retry};
pub use self::queue::{enqueue, waiting};
pub use self::worker::{Worker, handle_batch};

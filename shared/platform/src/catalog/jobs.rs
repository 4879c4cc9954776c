//! The kinds of due work. A job is the body of a queue message, and holds ids only.

use cardledger_domain::bank::direct_debit::Outgoing;
use cardledger_domain::credit::mailing::MailingId;
use cardledger_domain::values::account_no::AccountNo;
use cardledger_domain::values::ledger::LedgerId;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::plumbing::store::Address;
use crate::{App, Error, Result, keys};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Job {
    pub ledger: LedgerId,
    #[serde(flatten)]
    pub task: Task,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "task", rename_all = "kebab-case")]
pub enum Task {
    /// Bring the account up to today: its bill, or a reminder.
    Account { account: AccountNo },
    /// Take an expired reservation off the account's list.
    Reservation { account: AccountNo, seq: u64 },
    /// Take a change of terms to the accounts that it has not reached.
    BulkChange { id: u64 },
    /// Count the accounts and their debt.
    Survey,
    /// Take a charge its next step at the bank.
    Charge { order: String },
    /// Book what is left of a bank file.
    Import { id: u64 },
    /// Book a payment that has waited for its value date.
    ValueDate { id: u64 },
    /// Put this, and whatever else waits for Bankgirot, into a file.
    Outgoing(Outgoing),
    /// Finish a file for Bankgirot.
    OutgoingFile { id: u64 },
    /// Make the files for Bankgirot now.
    Gather,
    /// Make out an event's deliveries.
    Event { id: Uuid },
    /// Send an event to a webhook.
    Delivery { event: Uuid, webhook: Uuid },
    /// Mail a document.
    Mail { id: MailingId },
    /// Move a document to the paper list. A rule in the template makes this of SES's report.
    Bounce { id: MailingId },
    /// Open what is left of a file's accounts.
    AccountImport { id: u64 },
    /// Give the entries from format 1 their payees.
    Attribution,
    /// Carry on looking for what is held about a customer.
    Search { id: String },
    /// Take an erasure its next stage, if the time has come.
    Erasure { id: String },
}

/// Each has its own worker, so that one kind of work never waits for another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Queue {
    Billing,
    Pos,
    Bank,
    Webhook,
    Mail,
    Batch,
}

impl Job {
    pub fn message(&self) -> Result<String> {
        serde_json::to_string(self).map_err(Error::internal)
    }

    pub fn parse(message: &str) -> Result<Self> {
        serde_json::from_str(message).map_err(|_| Error::internal("the message is not a job"))
    }
}

impl Task {
    pub fn queue(&self) -> Queue {
        match self {
            Self::Account { .. } | Self::Reservation { .. } | Self::BulkChange { .. } | Self::Survey => Queue::Billing,
            Self::Charge { .. } => Queue::Pos,
            Self::Import { .. }
            | Self::ValueDate { .. }
            | Self::Outgoing(_)
            | Self::OutgoingFile { .. }
            | Self::Gather => Queue::Bank,
            Self::Event { .. } | Self::Delivery { .. } => Queue::Webhook,
            Self::Mail { .. } | Self::Bounce { .. } => Queue::Mail,
            Self::AccountImport { .. } | Self::Attribution | Self::Search { .. } | Self::Erasure { .. } => Queue::Batch,
        }
    }

    /// Whether the message is all there is of it, so that the scheduler cannot bring it back.
    pub(crate) fn is_news(&self) -> bool {
        matches!(self, Self::Bounce { .. })
    }

    /// The item that carries the job.
    pub(crate) fn item(&self) -> Address {
        match self {
            Self::Account { account } => keys::account(*account).address,
            Self::Reservation { account, seq } => keys::reservation(*account, *seq).address,
            Self::BulkChange { id } => keys::bulk_change(*id).address,
            Self::Survey => keys::surveys().address,
            Self::Charge { order } => keys::charge(order).address,
            Self::Import { id } => keys::import(*id).address,
            Self::ValueDate { id } => keys::unmatched(*id).address,
            Self::Outgoing(outgoing) => keys::outgoing(outgoing).address,
            Self::OutgoingFile { id } => keys::outgoing_file(*id).address,
            Self::Gather => keys::gathering().address,
            Self::Event { id } => keys::event(*id).address,
            Self::Delivery { event, webhook } => keys::delivery(*event, *webhook).address,
            Self::Mail { id } | Self::Bounce { id } => keys::mailing(*id).address,
            Self::AccountImport { id } => keys::account_import(*id).address,
            Self::Attribution => keys::attribution().address,
            Self::Search { id } => keys::search(id).address,
            Self::Erasure { id } => keys::erasure(id).address,
        }
    }
}

impl Queue {
    pub const ALL: [Self; 6] = [Self::Billing, Self::Pos, Self::Bank, Self::Webhook, Self::Mail, Self::Batch];

    /// Its shards of the `due` index. Each takes 1,000 writes a second, and a job makes two. A later
    /// version can add shards, but never take one away.
    pub fn shards(self) -> std::ops::Range<u32> {
        match self {
            Self::Billing => 0..16,
            Self::Pos => 100..101,
            Self::Bank => 200..204,
            Self::Webhook => 300..304,
            Self::Mail => 400..404,
            Self::Batch => 500..501,
        }
    }

    pub fn url(self, app: &App) -> Result<String> {
        app.setting(match self {
            Self::Billing => "BILLING_QUEUE",
            Self::Pos => "POS_QUEUE",
            Self::Bank => "BANK_QUEUE",
            Self::Webhook => "WEBHOOK_QUEUE",
            Self::Mail => "MAIL_QUEUE",
            Self::Batch => "BATCH_QUEUE",
        })
    }
}

//! The ways in which a rule says no.

use chrono::NaiveDate;
use rust_decimal::Decimal;

use crate::values::account_no::AccountNo;
use crate::values::apr::NoRate;
use crate::values::money::Money;

/// A value that cannot be built. The text says why, and never repeats the input: it may be a secret.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct BadValue(pub String);

impl BadValue {
    pub fn new(reason: impl Into<String>) -> Self {
        Self(reason.into())
    }
}

/// A well-formed command that the state it met does not allow.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    #[error("The amount is more than the available credit")]
    InsufficientCredit,
    #[error("The account is blocked until its overdue bills are paid")]
    AccountBlocked,
    #[error("The account is blocked")]
    BlockedByLender,
    #[error("The account has a block of this type already")]
    AlreadyBlocked,
    #[error("The account is open")]
    AccountOpen,
    #[error("The account is closed or closing")]
    AccountNotOpen,
    #[error("The account is closed")]
    AccountClosed,
    #[error("The account is paused through {until}; end that pause first")]
    AlreadyPaused { until: NaiveDate },
    #[error("Must be from {earliest} to {latest}")]
    PauseOutOfRange { earliest: NaiveDate, latest: NaiveDate },
    #[error("The account has no debt to write off")]
    NothingToWriteOff,
    #[error("Only {most} is owed")]
    WriteOffTooLarge { most: Money },
    #[error("The whole debt cannot be written off while {0}")]
    WriteOffWaits(&'static str),
    #[error("Debt has been written off on the account, so {0}")]
    WrittenOff(&'static str),
    #[error("The account's customer has been erased; open a new one instead")]
    CustomerErased,
    #[error("Only a purchase from a seller can be disputed, or made a plan")]
    NotAPurchase,
    #[error("The purchase is from none of the ledger's present sellers; add its seller again, or adjust the balance")]
    SellerUnknown,
    #[error("The purchase has an open dispute")]
    AlreadyDisputed,
    #[error("A dispute about the purchase has been rejected; only the lender can take it up again")]
    DisputedBefore,
    #[error("Only {most} of the purchase has not been refunded or taken back")]
    DisputeTooLarge { most: Money },
    #[error("At most {0} purchases on one authorization can be disputed at a time")]
    TooManyDisputes(usize),
    #[error("An account can have at most {0} open disputes")]
    TooManyOpenDisputes(usize),
    #[error("The dispute is no longer open")]
    DisputeDecided,
    #[error("It is more than {0} months old; adjust the balance instead")]
    TooOld(u32),
    #[error("The payment has been moved to account {to}")]
    PaymentMoved { to: AccountNo },
    #[error("The payment has been returned")]
    PaymentReturned,
    #[error("Must be from {earliest} to {latest}")]
    ChangeOutOfRange { earliest: NaiveDate, latest: NaiveDate },
    #[error(
        "The change of {term} is for the worse, so with the days of notice it can begin on {earliest} at the earliest"
    )]
    NoticeTooShort { term: &'static str, earliest: NaiveDate },
    #[error("The account has these terms on that day already")]
    NothingChanged,
    #[error("At most {0} changes of terms can wait at a time")]
    TooManyChanges(usize),
    #[error("The change is no longer waiting; make a new one instead")]
    ChangeNotWaiting,
    #[error("The card is deleted")]
    CardDeleted,
    #[error("Must be from {earliest} to {latest}")]
    ValidityOutOfRange { earliest: NaiveDate, latest: NaiveDate },
    #[error("The authorization is cancelled")]
    AuthorizationCancelled,
    #[error("The authorization is captured in full")]
    AuthorizationCaptured,
    #[error("The authorization has expired")]
    AuthorizationExpired,
    #[error("Only {remaining} remains of the authorization")]
    CaptureTooLarge { remaining: Money },
    #[error("An authorization takes at most {0} captures")]
    TooManyCaptures(usize),
    #[error("Only {creditable} is captured and not yet credited")]
    CreditTooLarge { creditable: Money },
    #[error("Can only be lowered; apply for a raised limit instead")]
    LimitRaised,
    #[error("Must be from {earliest} to {latest}")]
    ValueDateOutOfRange { earliest: NaiveDate, latest: NaiveDate },
    #[error("Must be above the present limit of {limit}")]
    LimitNotRaised { limit: Money },
    #[error("The account is closed or closing")]
    AccountClosing,
    #[error("The application is no longer pending")]
    AlreadyDecided,
    #[error("The payment is too old to be returned")]
    TooLongAgo,
    #[error("The surplus that can be paid out is {surplus}")]
    PayoutTooLarge { surplus: Money },
    #[error("Only {charged} has been charged and not waived")]
    WaiverTooLarge { charged: Money },
    #[error("Only a validated, active card that has not expired can pay")]
    CardCannotPay,
    #[error("At most {most} is left to pay, counting the card payments that are pending")]
    CardPaymentTooLarge { most: Money },
    #[error("The order has not gone to the bank; pay it another way, or withdraw the consent, to stop it")]
    OrderNotSent,
    #[error("The payment is no longer in suspense")]
    AlreadyResolved,
    #[error("The payment has no possible twin")]
    NoTwin,
    #[error("The bank's files show that they are two payments")]
    TwinsInOneFile,
    #[error("The payment names no account; assign it to one")]
    NoAccountNamed,
    #[error("The account has no payment of {amount} to take back")]
    NoSuchPayment { amount: Money },
    #[error("This lender takes card numbers only on the bank's page")]
    CardNumbersRefused,
    #[error("Only a payment that waits on the bank's page can be given up")]
    NotOnPage,
    #[error("The card is in the wallet already")]
    CardInWallet,
    #[error("There is room for at most {0} cards")]
    TooManyCards(usize),
    #[error("The card has unpaid billings or installments")]
    CardOwes,
    #[error("The wallet has no cards")]
    NoCards,
    #[error("The purchase would be split across more than {0} cards")]
    SplitTooWide(usize),
    #[error("Must not be more than the {owed} that is owed")]
    MoreThanOwed { owed: Money },
    #[error("The currency must be the card's own")]
    PlanCurrency,
    #[error("The start date must be within {0} years")]
    PlanTooFarAhead(i32),
    #[error("The amount and the count must leave room for the {parts} parts, of {amount} in all, that are billed")]
    PlanBelowBilled { parts: usize, amount: Money },
    #[error("The campaign begins on {from}")]
    CampaignNotBegun { from: NaiveDate },
    #[error("The campaign ended on {until}")]
    CampaignEnded { until: NaiveDate },
    #[error("The campaign's {term} is above the ledger's ceiling of {ceiling}")]
    CampaignAboveCeiling { term: &'static str, ceiling: Decimal },
    #[error("The campaign is for {least} or more, and this is {amount}")]
    BelowCampaign { amount: Money, least: Money },
    #[error("The campaign is for {most} or less, and this is {amount}")]
    AboveCampaign { amount: Money, most: Money },
    #[error("There is no annual percentage rate to show: {0}")]
    NoRate(NoRate),
    #[error("The plan would cost {total} in all, which is not what was quoted")]
    PriceChanged { total: Money },
    #[error("An account can have at most {0} plans on campaigns open; pay one off or end it first")]
    TooManyPlans(usize),
    #[error("A purchase can become a plan until its first bill is due, and that was on {due}")]
    TooLateToSplit { due: NaiveDate },
    #[error("The purchase has been made a plan already")]
    AlreadySplit,
    #[error("Nothing is left to pay of the purchase")]
    NothingToSplit,
    #[error("{0}, so it takes no new plan")]
    NoNewPlan(String),
    #[error("The plan has no parts left to bill")]
    PlanOver,
    #[error("The plan is a loan, which is changed through the installments API")]
    PlanIsLoan,
    #[error("The plan is a purchase on a campaign, and keeps its price; it can be ended on its account")]
    PlanIsPurchase,
    #[error("There is nothing to settle through {through}")]
    NothingToSettle { through: NaiveDate },
    #[error("Nothing has been paid too much, so there is nothing to pay back")]
    NothingToRepay,
    #[error("A settlement that was cut short has gathered entries through {latest}; settle through that day or later")]
    SettlementBegun { latest: NaiveDate },
    /// A fault in the rules, never in the request. Refusing keeps it out of the books.
    #[error("The legs of an entry do not sum to zero")]
    Unbalanced,
}

//! The errors of the credit-account API, which several functions serve between them.

use std::collections::BTreeMap;

use cardledger_domain::Refusal;
use http::StatusCode;
use http::header::CONTENT_TYPE;
use schemars::JsonSchema;
use serde::Serialize;

use crate::Error;
use crate::plumbing::http::form::BadField;
use crate::plumbing::http::{Dialect, Invalid, Reply, Request};

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "PascalCase")]
pub struct Problem {
    r#type: String,
    title: String,
    status: u16,
    instance: Option<String>,
    detail: String,
    /// One object for each bad field, from its name to what is wrong with it.
    problems: Vec<BTreeMap<String, String>>,
    /// For a sheet that naming its columns can mend: the names in its header.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    header: Vec<String>,
}

impl Problem {
    /// A problem that a handler words itself. `kind` ends its `Type`.
    pub fn raise(request: &Request, status: StatusCode, kind: &str, title: &str) -> Error {
        Self::new(&request.origin, status, kind, title, None).reply().into()
    }

    fn new(origin: &str, status: StatusCode, kind: &str, title: &str, why: Option<String>) -> Self {
        Self {
            r#type: format!("{origin}/ledger/invoice-purchase/problems/{kind}"),
            title: title.to_owned(),
            status: status.as_u16(),
            instance: None,
            detail: why.filter(|why| why != title).map_or_else(|| title.to_owned(), |why| format!("{title}. {why}.")),
            problems: Vec::new(),
            header: Vec::new(),
        }
    }

    fn validation(origin: &str, invalid: &Invalid) -> Self {
        let describe = |BadField { path, reason }: &BadField| {
            let message = match reason {
                None => "Argument required".to_owned(),
                Some(reason) if reason.starts_with("Not a valid") => reason.clone(),
                Some(reason) => format!("Invalid value. {reason}"),
            };
            BTreeMap::from([(if path.is_empty() { "body".to_owned() } else { path.clone() }, message)])
        };
        let why = "Please fix the problems mentioned in the 'problems' property below".to_owned();
        let problem =
            Self::new(origin, StatusCode::BAD_REQUEST, "validation", "A validation error occurred", Some(why));
        Self { problems: invalid.0.iter().map(describe).collect(), ..problem }
    }

    fn refusal(origin: &str, refusal: &Refusal) -> Self {
        let field = |name: &str| Self::validation(origin, &Invalid::new(refusal).at(name));
        let conflict =
            |kind: &str, title: &str| Self::new(origin, StatusCode::CONFLICT, kind, title, Some(refusal.to_string()));
        let unfit = |kind: &str, title: &str| {
            Self::new(origin, StatusCode::UNPROCESSABLE_ENTITY, kind, title, Some(refusal.to_string()))
        };
        match refusal {
            Refusal::InsufficientCredit
            | Refusal::AccountBlocked
            | Refusal::BlockedByLender
            | Refusal::AccountNotOpen
            | Refusal::CardDeleted => Self::declined(origin, refusal.to_string()),
            Refusal::ValidityOutOfRange { .. } => field("validToDate"),
            Refusal::LimitRaised | Refusal::LimitNotRaised { .. } => field("creditLimit"),
            Refusal::ValueDateOutOfRange { .. } => field("paymentDate"),
            Refusal::PauseOutOfRange { .. } => field("until"),
            Refusal::ChangeOutOfRange { .. } => field("from"),
            Refusal::AuthorizationCancelled => conflict("authorization-cancelled", "Authorization is cancelled"),
            Refusal::AuthorizationCaptured | Refusal::TooManyCaptures(_) => {
                conflict("authorization-captured", "Authorization already captured")
            }
            Refusal::AuthorizationExpired => conflict("authorization-expired", "Authorization has expired"),
            Refusal::CaptureTooLarge { remaining } => {
                conflict("insufficient-authorized-amount", &format!("Insufficient authorized amount {remaining}"))
            }
            Refusal::CreditTooLarge { creditable } => {
                conflict("insufficient-debited-amount", &format!("Insufficient debited amount {creditable}"))
            }
            Refusal::CardPaymentTooLarge { .. } => unfit("payment-too-large", "The payment is more than is owed"),
            Refusal::NoticeTooShort { .. } => unfit("notice-too-short", "The customer must be given notice"),
            Refusal::CampaignNotBegun { .. } | Refusal::CampaignEnded { .. } | Refusal::CampaignAboveCeiling { .. } => {
                unfit("campaign-not-offered", "The campaign is not offered today")
            }
            Refusal::BelowCampaign { .. } | Refusal::AboveCampaign { .. } | Refusal::NoRate(_) => {
                unfit("amount-outside-campaign", "The campaign is not for this amount")
            }
            Refusal::PriceChanged { .. } => unfit("price-changed", "The price is not the one that was quoted"),
            Refusal::TooManyPlans(_) => unfit("too-many-plans", "The account has no room for another plan"),
            Refusal::Unbalanced => {
                Self::new(origin, StatusCode::INTERNAL_SERVER_ERROR, "internal", "Internal error", None)
            }
            _ => conflict("conflict", &refusal.to_string()),
        }
    }

    pub fn bad_file(origin: &str, why: String, header: Vec<String>) -> Self {
        let problems = vec![BTreeMap::from([("file".to_owned(), why.clone())])];
        Self {
            problems,
            header,
            ..Self::new(
                origin,
                StatusCode::BAD_REQUEST,
                "bad-file",
                "The file was refused, and nothing was booked",
                Some(why),
            )
        }
    }

    /// Each problem is a place in the file, and what is wrong there.
    pub fn bad_rows(origin: &str, why: String, problems: Vec<(String, String)>) -> Self {
        let problems = problems.into_iter().map(|problem| BTreeMap::from([problem])).collect();
        Self { problems, ..Self::bad_file(origin, why, Vec::new()) }
    }

    pub fn declined(origin: &str, why: String) -> Self {
        Self::new(
            origin,
            StatusCode::UNPROCESSABLE_ENTITY,
            "authorization-declined",
            "Authorization declined",
            Some(why),
        )
    }

    pub fn reply(&self) -> Reply {
        let status = StatusCode::from_u16(self.status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
        Reply::json(status, self).header(CONTENT_TYPE, "application/problem+json")
    }
}

pub const DIALECT: Dialect =
    Dialect { word: dialect, describe: |operation| operation.fails_with::<Problem>("application/problem+json") };

pub fn dialect(error: &Error, origin: &str) -> Reply {
    let named = |kind: &str, title: &str| Problem::new(origin, error.status(), kind, title, Some(error.to_string()));
    let problem = match error {
        Error::Invalid(invalid) => Problem::validation(origin, invalid),
        Error::BadJson(_) => Problem::validation(origin, &Invalid::new(error)),
        Error::BadIdempotencyKey => Problem::validation(origin, &Invalid::new(error).at("Idempotency-Key")),
        Error::Refused(refusal) => Problem::refusal(origin, refusal),
        Error::NoToken | Error::TokenInvalid => named("token-invalid", "Token invalid"),
        Error::TokenExpired => named("token-expired", "Token expired"),
        Error::WrongLedger => named("company-mismatch", "CompanyNumber does not match token"),
        Error::UnknownLedger(id) => named("company-not-configured", &format!("CompanyNumber {id} not configured")),
        _ => {
            let kind = error.status().canonical_reason().unwrap_or("error").to_lowercase().replace(' ', "-");
            named(&kind, &error.to_string())
        }
    };
    problem.reply()
}

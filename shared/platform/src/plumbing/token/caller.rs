//! From a token's claims to a caller with a ledger and roles.

use cardledger_domain::values::ledger::LedgerId;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Issuer;

/// An issuer's clock may run this far ahead of ours.
const CLOCK_SKEW_SECONDS: u64 = 60;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Role {
    /// A person, acting on their own data. Every token has it except a seller's and a top-up service's.
    Customer,
    Operator,
    Seller,
    Topup,
    Reveal,
}

impl Role {
    pub const ALL: [Self; 5] = [Self::Customer, Self::Operator, Self::Seller, Self::Topup, Self::Reveal];
}

pub const CUSTOMER: &[Role] = &[Role::Customer];
pub const OPERATOR: &[Role] = &[Role::Operator];

#[derive(Clone, Debug)]
pub struct Caller {
    pub sub: String,
    pub ledger: LedgerId,
    pub seller: Option<String>,
    roles: Vec<Role>,
}

impl Caller {
    /// Whoever calls a route that takes no token. They have no role.
    pub fn anonymous(ledger: LedgerId) -> Self {
        Self { sub: String::new(), ledger, seller: None, roles: Vec::new() }
    }

    pub fn is(&self, role: Role) -> bool {
        self.roles.contains(&role)
    }

    /// Whether the caller is that customer, or an operator.
    pub fn acts_for(&self, customer: &str) -> bool {
        self.is(Role::Operator) || (self.is(Role::Customer) && self.sub == customer)
    }
}

#[derive(Deserialize)]
pub(super) struct Claims {
    sub: String,
    /// Some issuers write it with a fraction.
    pub exp: serde_json::Number,
    nbf: Option<u64>,
    aud: Option<Words>,
    client_id: Option<String>,
    scope: Option<Words>,
    amr: Option<Words>,
    #[serde(rename = "cognito:groups", default)]
    groups: Vec<String>,
    ledger: Option<Name>,
    seller: Option<Name>,
    /// The customer's number, where that is not the `sub`.
    cardledger_customer: Option<Name>,
}

#[derive(Deserialize)]
#[serde(untagged)]
enum Words {
    One(String),
    Many(Vec<String>),
}

#[derive(Deserialize)]
#[serde(untagged)]
enum Name {
    Text(String),
    Number(u64),
}

impl Words {
    fn all(&self) -> &[String] {
        match self {
            Self::One(word) => std::slice::from_ref(word),
            Self::Many(words) => words,
        }
    }
}

impl Claims {
    pub fn into_caller(self, issuer: &Issuer) -> Option<Caller> {
        let mut audiences = self.aud.iter().flat_map(Words::all).chain(&self.client_id);
        let early = self.nbf.is_some_and(|nbf| nbf > jsonwebtoken::get_current_timestamp() + CLOCK_SKEW_SECONDS);
        if early || self.sub.is_empty() || !audiences.any(|audience| issuer.audiences.contains(audience)) {
            return None;
        }

        // Cognito puts its resource server's name in front of a scope.
        let scopes = self.scope.iter().flat_map(Words::all).flat_map(|scope| scope.split(' '));
        let scopes = scopes.map(|scope| scope.strip_prefix("cardledger/").unwrap_or(scope));
        let grants: Vec<&str> = scopes.chain(self.groups.iter().map(String::as_str)).collect();
        let named =
            [("operator", Role::Operator), ("seller", Role::Seller), ("topup", Role::Topup), ("reveal", Role::Reveal)];
        let mut roles: Vec<Role> =
            named.into_iter().filter(|(name, _)| grants.contains(name)).map(|(_, role)| role).collect();
        let mut methods = self.amr.iter().flat_map(Words::all);
        if issuer.checks_second_factor && !methods.any(|method| method == "mfa") {
            roles.retain(|role| *role != Role::Operator);
        }
        if roles.contains(&Role::Operator) || !roles.iter().any(|role| matches!(role, Role::Seller | Role::Topup)) {
            roles.push(Role::Customer);
        }

        let ledger = match one_name(self.ledger, &grants, "ledger:").ok()? {
            Some(name) => LedgerId::parse(&name).ok()?,
            None => issuer.default_ledger.clone(),
        };
        let seller = one_name(self.seller, &grants, "seller:").ok()?;
        // Never a scope: a user may be able to ask for any.
        let groups = Vec::from_iter(self.groups.iter().map(String::as_str));
        let sub = one_name(self.cardledger_customer, &groups, "customer:").ok()?.unwrap_or(self.sub);
        (!sub.is_empty()).then_some(Caller { sub, ledger, seller, roles })
    }
}

/// A claim, or else a group or scope such as `ledger:502`, since Cognito's access tokens carry no custom
/// claims. Two such are an error: which one the roles belong to is anyone's guess.
fn one_name(claim: Option<Name>, grants: &[&str], prefix: &str) -> Result<Option<String>, ()> {
    let mut named = grants.iter().filter_map(|grant| grant.strip_prefix(prefix));
    match (claim, named.next(), named.next()) {
        (Some(Name::Text(name)), ..) => Ok(Some(name)),
        (Some(Name::Number(name)), ..) => Ok(Some(name.to_string())),
        (None, name, None) => Ok(name.map(str::to_owned)),
        (None, _, Some(_)) => Err(()),
    }
}

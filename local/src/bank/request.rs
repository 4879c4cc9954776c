//! A merchant's signed request, checked as the gateway checks it, and the signed answer to it.

use cardledger_domain::values::check_digit::is_digits;
use cardledger_domain::values::money::{Currency, Money};
use cardledger_platform::store::digest;
use cardledger_redsys::{Envelope, Parameters, Version};
use rust_decimal::Decimal;

use super::cards::Card;
use super::{Bank, Behaviour, Line, MERCHANT, Refused, lock};

/// Terminal 1 has this currency. Every other currency has a terminal under its own number, as 978 is for euros.
const FIRST_TERMINALS: u16 = 752;

pub struct Request {
    parameters: Parameters,
    version: Version,
    pub amount: Money,
}

/// The answer's `Ds_Response`, and its other fields that the request does not give.
pub type Processed = (u32, Vec<(&'static str, String)>);

impl Request {
    pub fn open(bank: &Bank, envelope: Option<Envelope>) -> Result<Self, Refused> {
        let envelope = envelope.filter(|envelope| envelope.unverified().is_some()).ok_or("SIS0430")?;
        let version = Version::parse(&envelope.version.replace("SHA512_V1", "SHA512_V2")).ok_or("SIS0429")?;
        let parameters = envelope.open(&bank.key, "DS_MERCHANT_ORDER").ok_or("SIS0042")?;
        let number = |name: &str| parameters.get(&format!("DS_MERCHANT_{name}"))?.parse::<u16>().ok();
        let terminal = number("TERMINAL").map(|terminal| if terminal == 1 { FIRST_TERMINALS } else { terminal });
        let is_ours = parameters.get("DS_MERCHANT_MERCHANTCODE").is_some_and(|code| code == MERCHANT);
        let currency = terminal.and_then(Currency::from_number).filter(|_| is_ours).ok_or("SIS0026")?;
        if number("CURRENCY") != Some(currency.number()) {
            return Err("SIS0027");
        }
        let units: i64 = parameters.get("DS_MERCHANT_AMOUNT").ok_or("SIS0018")?.parse().map_err(|_| "SIS0019")?;
        let amount = Money::positive(Decimal::new(units, currency.decimals()), currency).map_err(|_| "SIS0019")?;
        Ok(Self { parameters, version, amount })
    }

    pub fn get(&self, name: &str) -> String {
        self.parameters.get(&format!("DS_MERCHANT_{name}")).unwrap_or_default()
    }

    /// Checks a new payment. Returns the card that its token stands for, if it has one.
    pub fn check_payment(&self, bank: &Bank) -> Result<Option<Card>, Refused> {
        let (order, statement) = (self.get("ORDER"), lock(&bank.statement));
        let is_among =
            |name: &str, values: &[&str]| self.get(name).is_empty() || values.contains(&self.get(name).as_str());
        let (token, first_charge) = (self.get("IDENTIFIER"), self.get("COF_TXNID"));
        let has_token = !["", "REQUIRED"].contains(&token.as_str());
        let checks = [
            ((4..=12).contains(&order.len()), "SIS0075"),
            (
                order.get(..4).is_some_and(is_digits) && order.bytes().all(|byte| byte.is_ascii_alphanumeric()),
                "SIS0014",
            ),
            (statement.find(&order).is_none(), "SIS0051"),
            (
                is_among("COF_TYPE", &["R", "I", "C", "H", "E", "D", "M", "N"]) && is_among("COF_INI", &["S", "N"]),
                "SIS0802",
            ),
            (first_charge.len() <= 15 && first_charge.bytes().all(|byte| byte.is_ascii_digit()), "SIS0802"),
            (is_among("EXCEP_SCA", &["LWV", "TRA", "MIT", "COR", "ATD", "NDF"]), "SIS0616"),
            (self.get("EXCEP_SCA") != "MIT" || has_token, "SIS0617"),
        ];
        if let Some((_, code)) = checks.into_iter().find(|(holds, _)| !holds) {
            return Err(code);
        }
        let kept =
            || statement.lines().iter().find(|line| line.token == Some(digest(token.as_bytes()))).ok_or("SIS0466");
        has_token.then(|| Ok(kept()?.card.clone())).transpose()
    }

    /// Writes the payment on the statement, with a token if it is approved and one is asked for.
    pub fn settle(&self, bank: &Bank, card: &Card, response: u32, behaviour: Behaviour) -> Result<Processed, Refused> {
        let gets_token = response == 0 && self.get("IDENTIFIER") == "REQUIRED" && behaviour != Behaviour::NoToken;
        let token = gets_token.then(|| format!("{:032x}{:08x}", rand::random::<u128>(), rand::random::<u32>()));
        let line = Line {
            order: self.get("ORDER"),
            card: card.clone(),
            amount: self.amount,
            response,
            at: bank.clock.now(),
            refunded: false,
            partly_refunded: Decimal::ZERO,
            token: token.as_ref().map(|token| digest(token.as_bytes())),
        };
        lock(&bank.statement).write(line).map_err(|_| "SIS0034")?;
        let on_file = token.into_iter().flat_map(|token| {
            let first_charge = rand::random::<u32>().to_string();
            [
                ("Ds_Merchant_Identifier", token),
                ("Ds_Merchant_Cof_Txnid", first_charge),
                ("Ds_ExpiryDate", card.expiry.clone()),
            ]
        });
        Ok((response, on_file.collect()))
    }

    pub fn answer(&self, bank: &Bank, (response, more): Processed, behaviour: Behaviour) -> Option<Envelope> {
        let echoed = ["Amount", "Currency", "Order", "MerchantCode", "TransactionType", "MerchantData"];
        let own = [("Ds_Terminal", format!("{:0>3}", self.get("TERMINAL"))), ("Ds_Response", format!("{response:04}"))];
        // The gateway adds a field whose name changes every time.
        let control = (format!("Ds_Control_{}", rand::random::<u32>()), "1".to_owned());
        let fields = own.into_iter().chain(more).map(|(name, value)| (name.to_owned(), value));
        let fields = fields.chain(echoed.map(|name| (format!("Ds_{name}"), self.get(name)))).chain([control]);
        bank.with_key(behaviour, |key| {
            Envelope::seal(key, self.version, &self.get("ORDER"), &Parameters::new(fields).to_json())
        })
    }
}

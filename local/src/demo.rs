//! The first start: three months of one account, played through the public API alone.

use anyhow::{Context, Result};
use chrono::{DateTime, Datelike, TimeDelta, Utc};
use http::Method;
use serde_json::{Value, json};

use crate::client::{Client, text};

/// The clock starts this far back, so that the story ends today.
pub const LENGTH: TimeDelta = TimeDelta::days(95);

const LEDGER: &str = "/ledger/credit-account/v1/501";
const SETTINGS: &str = "/ledger/ledgers/v1/501";
const AUTHORIZATIONS: &str = "/ledger/credit-account-acquiring/v1/501/authorizations";

const CAMPAIGN: &str = "12-months";

enum Act {
    Buy(&'static str, &'static str),
    /// On the campaign.
    BuyInParts(&'static str, &'static str),
    PayMinimum,
}

/// By days since the account opened. Bills come after about 30, 61 and 91.
const STORY: [(i64, Act); 8] = [
    (2, Act::Buy("Sandbox Furniture", "4990.00")),
    (11, Act::Buy("Sandbox Groceries", "642.35")),
    (38, Act::Buy("Sandbox Books", "329.00")),
    (46, Act::PayMinimum),
    (52, Act::BuyInParts("Sandbox Bicycles", "10000.00")),
    (66, Act::Buy("Sandbox Groceries", "1187.90")),
    (77, Act::PayMinimum),
    (84, Act::Buy("Sandbox Pharmacy", "214.50")),
];

struct Stage {
    operator: Client,
    seller: Client,
    account: Value,
}

pub async fn play(url: &str) -> Result<()> {
    let client = Client::new(url)?;
    let start: DateTime<Utc> = text(&client.get("/sandbox/clock").await?["now"]).parse()?;
    let stage = Stage::open(&client, start).await?;
    println!("Three months of a credit account, played through the public API:\n");
    let account = &stage.account;
    println!(
        "  {}  opened account {} with a limit of {} SEK",
        text(&account["startDate"]),
        text(&account["accountNo"]),
        text(&account["creditLimit"])
    );

    for (day, act) in STORY {
        stage.operator.call(Method::POST, "/sandbox/clock", &json!({ "now": start + TimeDelta::days(day) })).await?;
        match act {
            Act::Buy(shop, amount) => stage.buy(shop, amount, day, None).await?,
            Act::BuyInParts(shop, amount) => stage.buy(shop, amount, day, Some(CAMPAIGN)).await?,
            Act::PayMinimum => stage.pay_minimum(start + TimeDelta::days(day), day).await?,
        }
        let latest = &stage.read("/transactions?$top=1").await?["items"][0];
        println!(
            "  {}  {:<8} {:>8}  {}",
            text(&latest["date"]),
            text(&latest["type"]),
            text(&latest["amount"]),
            text(&latest["description"])
        );
        if matches!(act, Act::BuyInParts(..)) {
            let quote = &stage.read("/plans").await?["items"][0]["quote"];
            let [months, monthly, total, rate] =
                ["months", "monthlyAmount", "totalAmount", "effectiveRate"].map(|field| text(&quote[field]));
            println!("{:33}{months} months at {monthly}, {total} in all, APR {rate} %", "");
        }
    }
    stage.operator.call(Method::POST, "/sandbox/clock", &json!({ "now": Utc::now() })).await?;
    stage.print_bills().await
}

/// Tells the user where the stack is and how to make a first call.
pub async fn invite(url: &str) -> Result<()> {
    let token = Client::new(url)?.mint(&json!({ "sub": "operator", "scope": "operator" })).await?;
    println!("cardledger is serving {url}. Try it with this operator's token:\n");
    println!("  TOKEN={token}");
    println!("  curl -H \"Authorization: Bearer $TOKEN\" {url}{LEDGER}/accounts\n");
    println!("The console is at {url}/console, and the API reference at {url}/docs.");
    println!("The customer's own page is at {url}/my, and the mail that they got is on the console's Sandbox page.");
    Ok(())
}

impl Stage {
    async fn open(client: &Client, start: DateTime<Utc>) -> Result<Self> {
        let operator = client.with_token(&client.mint(&json!({ "sub": "operator", "scope": "operator" })).await?);
        let seller =
            client.with_token(&client.mint(&json!({ "sub": "till", "scope": "seller", "seller": "1" })).await?);
        operator
            .call(Method::PUT, &format!("{LEDGER}/profiles/standard"), &json!({ "description": "Store account" }))
            .await?;
        let mut settings = operator.get(SETTINGS).await?;
        settings["mail"] = json!({ "from": "bills@example.com" });
        operator.call(Method::PUT, SETTINGS, &settings).await?;
        let price = json!({ "description": "Pay over a year", "months": 12, "rate": "19.9", "monthlyFee": 29, "minAmount": 1000 });
        operator.call(Method::PUT, &format!("{LEDGER}/campaigns/{CAMPAIGN}"), &price).await?;
        let address = json!({ "streetAddress": "Provvägen 12", "zipCode": "123 45", "city": "Småstad" });
        let opening = json!({
            "accountProfileType": "standard", "customerNo": "demo", "creditLimit": "20000.00", "billingDay": start.day(),
            "customer": { "name": "Demo Customer", "email": "demo@example.com", "address": address },
        });
        let account = operator.call(Method::POST, &format!("{LEDGER}/accounts"), &opening).await?;
        let card =
            json!({ "PanTrunc": "454881******0004", "mainCard": true, "cardHolder": { "name": "Demo Customer" } });
        operator.call(Method::POST, &text(&account["cards"]), &card).await?;
        Ok(Self { operator, seller, account })
    }

    async fn read(&self, rest: &str) -> Result<Value> {
        self.operator.get(&format!("{}{rest}", text(&self.account["@id"]))).await
    }

    async fn buy(&self, shop: &str, amount: &str, day: i64, campaign: Option<&str>) -> Result<()> {
        let receipt = (7000 + day).to_string();
        let request = json!({
            "sellerAuthorizationTransactionId": receipt, "sellerNumber": "1", "accountNo": self.account["accountNo"],
            "pointOfSale": shop, "authorizationAmount": amount, "currency": "SEK",
        });
        let authorization = self.seller.call(Method::POST, AUTHORIZATIONS, &request).await?;
        let capture = json!({ "amount": amount, "invoiceNumber": receipt, "campaign": campaign });
        self.seller.call(Method::POST, &format!("{}/captures", text(&authorization["@id"])), &capture).await?;
        Ok(())
    }

    async fn pay_minimum(&self, now: DateTime<Utc>, day: i64) -> Result<()> {
        let account = self.read("").await?;
        let payment = json!({ "amount": account["openBillDetails"]["amountToPay"], "paymentDate": now.date_naive(), "reference": format!("transfer-{day}") });
        self.operator.call(Method::POST, &format!("{}/payments", text(&account["@id"])), &payment).await?;
        Ok(())
    }

    async fn print_bills(&self) -> Result<()> {
        let row = |[date, due, interest, amount, balance, status]: [String; 6]| {
            println!("  {date:<10}  {due:<10}  {interest:>8}  {amount:>8}  {balance:>9}  {status}")
        };
        println!("\nIts bills:\n");
        row(["date", "due", "interest", "to pay", "balance", "status"].map(String::from));
        for bill in self.read("/bills").await?["items"].as_array().context("no bills")?.iter().rev() {
            row(["billDate", "dueDate", "interest", "billAmount", "closingBalance", "status"]
                .map(|field| text(&bill[field])));
        }
        println!();
        Ok(())
    }
}

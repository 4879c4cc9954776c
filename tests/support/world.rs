//! A running stack, and the people who use it.

use std::sync::Arc;

use cardledger::client::{Answer, Client};
use cardledger::{Options, Stack};
use cardledger_domain::credit::account::Effects;
use cardledger_domain::credit::authorization::{Authorization, Request};
use cardledger_domain::values::account_no::AccountNo;
use cardledger_domain::values::ledger::LedgerId;
use cardledger_platform::Tx;
use cardledger_platform::steps::accounts;
use tempfile::TempDir;

use super::wire::Wire;
use super::{Account, B, Caller, Check, Value, items, json, log, text, unique, with};

const SETTINGS: &str = "/ledger/ledgers/v1/501";

pub struct World {
    pub stack: Stack,
    pub wire: Arc<Wire>,
    pub anonymous: Caller,
    pub operator: Caller,
    pub seller: Caller,
    pub folder: TempDir,
    _audit: Audit,
}

/// Fails the test, at its end, if a function has made a call that its role does not allow.
struct Audit(Arc<Wire>);

impl Drop for Audit {
    fn drop(&mut self) {
        assert!(
            std::thread::panicking() || self.0.denied().is_empty(),
            "the template does not allow {:?}",
            self.0.denied()
        );
    }
}

impl World {
    /// A new stack whose clock stands at 08:00 UTC on that day.
    pub async fn on(date: &str) -> Self {
        Self::configured(date, &[]).await
    }

    pub async fn configured(date: &str, settings: &[(&str, &str)]) -> Self {
        Self::in_folder(TempDir::new().unwrap(), date, settings).await
    }

    pub async fn in_folder(folder: TempDir, date: &str, settings: &[(&str, &str)]) -> Self {
        log::capture();
        let wire = Arc::new(Wire::default());
        let stop_clock_at = Some(format!("{date}T08:00:00Z").parse().unwrap());
        let _audit = Audit(wire.clone());
        let variables = settings.iter().map(|(name, value)| (name.to_string(), value.to_string())).collect();
        let stack = Stack::start(Options {
            stop_clock_at,
            variables,
            transport: wire.transport(),
            ..Options::new(folder.path())
        })
        .await
        .unwrap();
        let anonymous = Caller(Client::new(&stack.url).unwrap());
        let operator = anonymous.sign_in(json!({"sub": "operator", "scope": "operator"})).await;
        let seller = anonymous.sign_in(json!({"sub": "till", "scope": "seller", "seller": "1"})).await;
        Self { stack, wire, anonymous, operator, seller, folder, _audit }
    }

    /// Stops the stack, and returns its folder once no request holds it any more.
    pub async fn stop(self) -> TempDir {
        self.stack.stop().await;
        let lock = self.folder.path().join("lock");
        tokio::task::spawn_blocking(|| std::fs::File::open(lock).unwrap().lock().unwrap()).await.unwrap();
        self.folder
    }

    pub async fn token(&self, grant: Value) -> Caller {
        self.anonymous.sign_in(grant).await
    }

    pub async fn customer(&self, sub: &str) -> Caller {
        self.token(json!({"sub": sub})).await
    }

    /// Moves the clock to 08:00 UTC on that day.
    pub async fn go_to(&self, date: &str) {
        self.go_to_instant(&format!("{date}T08:00:00Z")).await;
    }

    /// Waits until the work that is due has been done.
    pub async fn settle(&self) {
        self.go_to_instant(&text(&self.anonymous.read("/sandbox/clock").await["now"])).await;
    }

    pub async fn go_to_instant(&self, now: &str) {
        self.anonymous.post("/sandbox/clock", json!({"now": now})).await.is(200);
    }

    /// Many purchases of 1.00, through the rules and the store but past HTTP, which is much quicker.
    pub async fn buy_many(&self, account: &Account, count: usize) {
        let (ledger, no) = (LedgerId::parse("501").unwrap(), AccountNo::parse(&account.no).unwrap());
        for done in (0..count).step_by(49) {
            let mut tx = Tx::new(&self.stack.app, &ledger);
            let (mut account, mut effects) = (accounts::load(&mut tx, no).await.unwrap().unwrap(), Effects::default());
            for _ in done..count.min(done + 49) {
                let (amount, name) = (account.currency().of(1.into()), "Testbutiken".to_owned());
                let request = Request {
                    id: Default::default(),
                    seller: "1".into(),
                    transaction_id: unique(),
                    point_of_sale: name,
                    amount,
                    valid_to: None,
                };
                let mut authorization = Authorization::grant(&mut account, request).unwrap();
                effects
                    .entries
                    .extend(authorization.capture(&mut account, amount, &unique(), &tx.stamp).unwrap().entries);
            }
            accounts::save(&mut tx, &account, effects).await.unwrap();
            tx.commit().await.unwrap();
        }
    }

    /// An account on the standard terms but for `terms`, with a limit of 10000.00.
    pub async fn open(&self, terms: Value) -> Account {
        self.open_with(terms, json!({})).await
    }

    /// The same for a customer with a Swedish identity number, which a mandate needs.
    pub async fn open_identified(&self, terms: Value) -> Account {
        self.open_with(terms, json!({"customer": {"nationalConsumerIdentifier": "19121212-1212"}})).await
    }

    pub async fn open_with(&self, terms: Value, opening: Value) -> Account {
        let profile = unique();
        self.operator.put(&format!("{B}/profiles/{profile}"), terms).await.is(200);
        let opening =
            with(json!({"accountProfileType": profile, "customerNo": unique(), "creditLimit": "10000.00"}), opening);
        self.account(&self.operator.post(&format!("{B}/accounts"), opening).await.is(201)).await
    }

    /// On one profile, which has the standard terms if it is new. The names are `Customer 0000` and on.
    pub async fn open_many(&self, profile: &str, count: usize) -> Vec<Account> {
        let (path, mut accounts) = (format!("{B}/profiles/{profile}"), Vec::new());
        if self.operator.get(&path).await.status == 404 {
            self.operator.put(&path, json!({})).await.is(200);
        }
        for number in 0..count {
            let customer = json!({"name": format!("Customer {number:04}")});
            let opening = json!({"accountProfileType": profile, "customerNo": unique(), "creditLimit": 10_000, "customer": customer});
            accounts.push(self.account(&self.operator.post(&format!("{B}/accounts"), opening).await.is(201)).await);
        }
        accounts
    }

    /// Changes some of the ledger's settings.
    pub async fn set(&self, changes: Value) -> Answer {
        self.operator.put(SETTINGS, with(self.operator.read(SETTINGS).await, changes)).await
    }

    /// What the local stack has caught, oldest first.
    pub async fn mail(&self) -> Vec<Value> {
        items(&self.anonymous.read("/sandbox/mail").await).to_vec()
    }

    pub async fn assert_verifies(&self) {
        assert_eq!(cardledger::operator::verify(&self.stack.app).await.unwrap().differences, Vec::<String>::new());
    }

    /// From the account as the API shows it.
    pub async fn account(&self, opened: &Value) -> Account {
        let customer = text(&opened["customerNo"]);
        Account {
            no: text(&opened["accountNo"]),
            path: text(&opened["@id"]),
            owner: self.customer(&customer).await,
            customer,
            operator: self.operator.clone(),
            seller: self.seller.clone(),
        }
    }
}

impl Caller {
    pub async fn sign_in(&self, grant: Value) -> Self {
        Self(self.0.with_token(&self.0.mint(&grant).await.unwrap()))
    }
}

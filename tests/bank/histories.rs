//! A made-up true history at the bank, reported through any mix and order of files.
//!
//! `SEEDS=0..500` tries more than the usual ones.

use rand::rngs::StdRng;
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};
use rust_decimal::Decimal;

use crate::support::files::{IBAN, ocr, report};
use crate::support::*;

/// Of February 2027.
const DAYS: std::ops::RangeInclusive<u32> = 1..=6;

#[derive(Clone)]
struct Payment {
    account: usize,
    /// In öre.
    amount: i64,
    name: String,
    /// The payer's side chooses among few.
    id: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Transfer,
    Debit,
    Reversal { is_marked: bool },
}

#[derive(Clone)]
struct Entry {
    kind: Kind,
    booked: u32,
    valued: u32,
    name: String,
    payments: Vec<Payment>,
}

struct History {
    dice: StdRng,
    seed: u64,
    /// Each account's number and payment reference.
    accounts: Vec<(String, String)>,
    entries: Vec<Entry>,
    names: u32,
}

fn kronor(ore: i64) -> Decimal {
    Decimal::new(ore, 2)
}

impl Entry {
    fn total(&self) -> i64 {
        self.payments.iter().map(|payment| payment.amount).sum()
    }

    fn sign(&self) -> i64 {
        if matches!(self.kind, Kind::Reversal { .. }) { -1 } else { 1 }
    }
}

impl History {
    fn name(&mut self) -> String {
        self.names += 1;
        format!("{}-{}", self.seed, self.names)
    }

    /// Two amounts for three accounts, so that much looks alike.
    fn payment(&mut self) -> Payment {
        let amount = *[100_000, 200_000].choose(&mut self.dice).unwrap();
        Payment { account: self.dice.random_range(0..3), amount, name: self.name(), id: self.dice.random_range(1..4) }
    }

    fn make_up(seed: u64, accounts: Vec<(String, String)>) -> Self {
        let mut history = Self { dice: StdRng::seed_from_u64(seed), seed, accounts, entries: Vec::new(), names: 0 };
        let mut standing: Vec<(Entry, Payment)> = Vec::new();
        for day in DAYS {
            let mut has_debits = false;
            for _ in 0..history.dice.random_range(0..4) {
                let (roll, name) = (history.dice.random_range(0..10), history.name());
                if roll < 2 && !standing.is_empty() {
                    let (entry, payment) = standing.swap_remove(history.dice.random_range(0..standing.len()));
                    standing.extend(history.reverse(day, entry, payment));
                    continue;
                }
                let kind =
                    if roll == 2 && !std::mem::replace(&mut has_debits, true) { Kind::Debit } else { Kind::Transfer };
                let count = if roll < 5 { history.dice.random_range(1..4) } else { 1 };
                let valued = day + u32::from(kind == Kind::Transfer && history.dice.random_bool(0.3));
                let payments = (0..count).map(|_| history.payment()).collect();
                let entry = history.entries.push_mut(Entry { kind, booked: day, valued, name, payments }).clone();
                standing.extend(
                    entry.payments.iter().filter(|_| kind == Kind::Transfer).map(|one| (entry.clone(), one.clone())),
                );
            }
        }
        history
    }

    /// Under the payment's own name or a new one. Returns the payment again if the bank books it anew.
    fn reverse(&mut self, day: u32, entry: Entry, payment: Payment) -> Option<(Entry, Payment)> {
        let name = if self.dice.random_bool(0.5) { payment.name.clone() } else { self.name() };
        let (kind, payments) =
            (Kind::Reversal { is_marked: self.dice.random_bool(0.5) }, vec![Payment { name, ..payment.clone() }]);
        let reversal = Entry { kind, booked: day, valued: day, name: self.name(), payments };
        self.entries.push(reversal);
        let payment = Payment { name: self.name(), ..payment };
        let again = Entry { booked: day, name: self.name(), payments: vec![payment.clone()], ..entry };
        self.dice.random_bool(0.5).then(|| (self.entries.push_mut(again).clone(), payment))
    }

    fn camt(&mut self, is_statement: bool, entries: &[Entry], is_named: bool, is_itemised: bool) -> String {
        let name = |name: &str| if is_named { format!("<AcctSvcrRef>{name}</AcctSvcrRef>") } else { String::new() };
        let entry = |entry: &Entry| {
            let detail = |Payment { account, amount, name: own, id }: &Payment| {
                let (references, remittance) = (name(own), ocr(&self.accounts[*account].1));
                format!(
                    "<TxDtls><Refs>{references}<TxId>{id}</TxId></Refs><Amt Ccy=\"SEK\">{}</Amt><RmtInf>{remittance}</RmtInf></TxDtls>",
                    kronor(*amount)
                )
            };
            let is_detailed = entry.kind != Kind::Debit && (is_itemised || entry.sign() < 0);
            let details: String = entry.payments.iter().filter(|_| is_detailed).map(detail).collect();
            let (direction, family) = match entry.kind {
                Kind::Transfer => ("CRDT</CdtDbtInd>", "RCDT</Cd>"),
                Kind::Debit => ("CRDT</CdtDbtInd>", "IDDT</Cd>"),
                Kind::Reversal { is_marked: true } => ("DBIT</CdtDbtInd><RvslInd>true</RvslInd>", "RCDT</Cd>"),
                Kind::Reversal { is_marked: false } => ("DBIT</CdtDbtInd>", "RCDT</Cd><SubFmlyCd>RRTN</SubFmlyCd>"),
            };
            format!(
                "<Ntry><Amt Ccy=\"SEK\">{}</Amt><CdtDbtInd>{direction}<Sts>BOOK</Sts><BookgDt><Dt>2027-02-{:02}</Dt></BookgDt><ValDt><Dt>2027-02-{:02}</Dt></ValDt>{}\
                 <BkTxCd><Domn><Fmly><Cd>{family}</Fmly></Domn></BkTxCd><NtryDtls>{details}</NtryDtls></Ntry>\n",
                kronor(entry.total()),
                entry.booked,
                entry.valued,
                name(&entry.name)
            )
        };
        let (entries, id) = (entries.iter().map(entry).collect::<String>(), self.name());
        let (root, report, own) = if is_statement {
            ("BkToCstmrStmt", "Stmt", id.as_str())
        } else {
            ("BkToCstmrDbtCdtNtfctn", "Ntfctn", "1")
        };
        format!(
            "<Document><{root}><GrpHdr><MsgId>{id}</MsgId></GrpHdr><{report}><Id>{own}</Id><Acct><Id><IBAN>{IBAN}</IBAN></Id></Acct>\n{entries}</{report}></{root}></Document>"
        )
    }

    /// Of some whole days, by the date that it shows first.
    fn export(&mut self, first: u32, last: u32) -> String {
        let headers = [
            ("Bokföringsdag", true),
            ("Bokföringsdag;Valutadag", true),
            ("Valutadag", false),
            ("Datum", true),
            ("Date", false),
        ];
        let ((header, by_booking), is_itemised) =
            (*headers.choose(&mut self.dice).unwrap(), self.dice.random_bool(0.7));
        let mut rows = format!("{header};Belopp;Text\n");
        for entry in &self.entries {
            let day = if by_booking { entry.booked } else { entry.valued };
            let dates = if header.contains(';') {
                format!("2027-02-{day:02};2027-02-{:02}", entry.valued)
            } else {
                format!("2027-02-{day:02}")
            };
            let row = |ore: i64, text: &str| format!("{dates};{};{text}\n", kronor(ore * entry.sign()));
            match &entry.payments[..] {
                _ if !(first..=last).contains(&day) => {}
                [_, _, ..] if !is_itemised || entry.kind == Kind::Debit => rows += &row(entry.total(), "Bankgiro"),
                payments => rows.extend(payments.iter().map(|one| row(one.amount, &self.accounts[one.account].1))),
            }
        }
        rows
    }

    fn specification(&self, entry: &Entry) -> String {
        let (date, count) = (format!("202702{:02}", entry.booked), entry.payments.len());
        let debit = |Payment { account, amount, .. }: &Payment| {
            let (no, reference) = &self.accounts[*account];
            format!("82{date}0    {no:0>14}01{amount:012}0009912346{reference:<26}0")
        };
        let deposit = format!("15{:035}{date}00001{:018}   {count:08}", 0, entry.total());
        let records: Vec<String> = [deposit].into_iter().chain(entry.payments.iter().map(debit)).collect();
        report("BET. SPEC & STOPP TK", &date, &records, &format!("{:06}{count:012}{:036}", 1, 0))
    }

    /// Every day is told of at least once. `is_full` keeps to camt with all its references, and to Autogiro.
    fn files(&mut self, is_full: bool) -> Vec<String> {
        let mut files: Vec<String> = self
            .entries
            .iter()
            .filter(|entry| entry.kind == Kind::Debit)
            .map(|entry| self.specification(entry))
            .collect();
        let has_all_in_a_sheet = !is_full && self.dice.random_bool(0.3);
        files.extend(has_all_in_a_sheet.then(|| self.export(1, 28)));
        for day in DAYS {
            let mut entries: Vec<Entry> = self.entries.iter().filter(|entry| entry.booked == day).cloned().collect();
            let [is_notified, is_stated, is_exported, is_itemised] =
                [0.6, 0.6, 0.3, 0.7].map(|odds| self.dice.random_bool(odds));
            if !is_full && is_exported {
                let first = day.saturating_sub(self.dice.random_range(0..3));
                files.push(self.export(first, day));
            }
            entries.shuffle(&mut self.dice);
            if !entries.is_empty() && (is_stated || !(is_notified || has_all_in_a_sheet)) {
                let is_named = is_full || self.dice.random_bool(0.5);
                files.push(self.camt(true, &entries, is_named, is_itemised || (is_full && !is_notified)));
            }
            for some in entries.chunks(self.dice.random_range(1..4)).filter(|_| is_notified) {
                let is_named = is_full || self.dice.random_bool(0.5);
                files.push(self.camt(false, some, is_named, true));
            }
        }
        let again: Vec<String> = files.iter().filter(|_| self.dice.random_bool(0.2)).cloned().collect();
        files.extend(again);
        files.shuffle(&mut self.dice);
        files
    }

    /// What the account has been paid, and that less what went back.
    fn paid(&self, account: usize) -> (Decimal, Decimal) {
        let payments = self.entries.iter().flat_map(|entry| entry.payments.iter().map(|one| (one, entry.sign())));
        let amounts: Vec<i64> =
            payments.filter(|(one, _)| one.account == account).map(|(one, sign)| one.amount * sign).collect();
        (kronor(amounts.iter().filter(|amount| **amount > 0).sum()), kronor(amounts.iter().sum()))
    }
}

async fn holds(world: &World, seed: u64) {
    let (is_full, mut accounts, mut names) = (seed.is_multiple_of(3), Vec::new(), Vec::new());
    for _ in 0..3 {
        let account = accounts.push_mut(world.open(json!({})).await);
        names.push((account.no.clone(), account.shows("bankPayment.paymentReference").await));
    }
    world.go_to("2027-02-13").await;
    let mut history = History::make_up(seed, names);
    let (files, decimal) = (history.files(is_full), |value: &Value| text(value).parse::<Decimal>().unwrap());
    let mut story = format!("seed {seed}");
    for file in &files {
        let import = world.import(file.clone()).await;
        story += &format!("\n{file}\n=> {:?}", world.rows(&import, "line amount accountNo outcome reason").await);
        for (index, account) in accounts.iter().enumerate() {
            let credited = decimal(&account.shows("totalBalance").await.into());
            assert!(credited <= history.paid(index).0, "account {} has {credited}: {story}", account.no);
        }
    }

    let waiting = world.suspense().await;
    let sum = |is_such: &dyn Fn(&Value) -> bool| {
        waiting.iter().filter(|one| is_such(one)).map(|one| decimal(&one["amount"])).sum::<Decimal>()
    };
    let mut unplaced = sum(&|one| one["namedAccountNo"].is_null() && decimal(&one["amount"]) > Decimal::ZERO);
    for (index, account) in accounts.iter().enumerate() {
        let (credited, (_, paid)) = (decimal(&account.shows("totalBalance").await.into()), history.paid(index));
        let held = |is_in: bool| {
            sum(&|one| one["namedAccountNo"] == account.no && decimal(&one["amount"]).is_sign_positive() == is_in)
        };
        assert!(credited + held(false) <= paid, "account {} has {credited} of {paid}: {story}", account.no);
        unplaced -= (paid - credited - held(true)).max(Decimal::ZERO);
    }
    assert!(unplaced >= Decimal::ZERO, "{unplaced} is nowhere: {story}");
    assert_eq!(-decimal(&world.balance_of("suspense").await.into()), sum(&|_| true), "{story}");
    assert!(!is_full || waiting.is_empty(), "{:?} wait: {story}", column(&waiting, "amount reason"));
}

#[tokio::test(flavor = "multi_thread")]
async fn no_account_gets_more_than_was_paid_and_every_krona_is_on_its_account_or_waits() {
    let seeds = std::env::var("SEEDS").unwrap_or_else(|_| "0..18".to_owned());
    let (first, end) = seeds.split_once("..").unwrap();
    for seed in first.parse().unwrap()..end.parse().unwrap() {
        let world = World::on("2027-01-20").await;
        holds(&world, seed).await;
        assert_eq!(cardledger::operator::verify(&world.stack.app).await.unwrap().differences, Vec::<String>::new());
    }
}

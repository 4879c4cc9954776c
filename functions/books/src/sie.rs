//! The journal as SIE 4I, which Swedish bookkeeping programs import: a voucher for each day of booking.

use std::collections::BTreeMap;

use cardledger_domain::credit::chart::{Chart, Charts};
use cardledger_domain::credit::journal::{DaySum, Heading, SETTLED_AFTER};
use cardledger_domain::values::ledger::Ledger;
use cardledger_domain::values::masking::masked;
use cardledger_domain::values::typed::tidy;
use cardledger_platform::credit_api::in_ledger;
use cardledger_platform::http::form::{date, form, required};
use cardledger_platform::http::{Answer, Invalid, Operation, Query, Reply, Request, Route};
use cardledger_platform::token::OPERATOR;
use cardledger_platform::{Error, Result, Tx, keys};
use chrono::NaiveDate;
use http::header::CONTENT_DISPOSITION;
use yore::code_pages::CP437;

use crate::day_sums;

const MEDIA_TYPE: &str = "text/plain";
const SERIES: &str = "K";

/// The names that BAS has for the accounts that are proposed.
const BAS: [(u32, &str); 13] = [
    (1510, "Kundfordringar"),
    (1516, "Tvistiga kundfordringar"),
    (1680, "Andra kortfristiga fordringar"),
    (1930, "Företagskonto"),
    (2420, "Förskott från kunder"),
    (2440, "Leverantörsskulder"),
    (2890, "Övriga kortfristiga skulder"),
    (2999, "OBS-konto"),
    (3540, "Faktureringsavgifter"),
    (3790, "Övriga intäktskorrigeringar"),
    (3950, "Återvunna, tidigare avskrivna kundfordringar"),
    (6351, "Konstaterade förluster på kundfordringar"),
    (8313, "Ränteintäkter från kortfristiga fordringar"),
];

pub fn routes() -> Vec<Route> {
    vec![Route::get(in_ledger!("/sie"), OPERATOR, export, "A period as an SIE file, with a voucher a day")]
}

form! {
    struct Period {
        from: NaiveDate = required("fromDate", date()),
        to: NaiveDate = required("toDate", date()),
    }
}

struct SieFile {
    name: String,
    lines: Vec<String>,
}

impl Answer for SieFile {
    fn reply(self, _: &Request) -> Reply {
        let content = CP437.encode_lossy(&(self.lines.join("\r\n") + "\r\n"), b'?').into_owned();
        Reply::bytes(&format!("{MEDIA_TYPE}; charset=IBM437"), content)
            .header(CONTENT_DISPOSITION, &format!("attachment; filename=\"{}.si\"", self.name))
    }

    fn describe(operation: &mut Operation<'_>) {
        operation.answers_file(MEDIA_TYPE);
    }
}

async fn export(tx: &mut Tx, _: &Request, period: Query<Period>) -> Result<SieFile> {
    tx.want(&keys::chart());
    let (ledger, Period { from, to }) = (tx.ledger().await?, period.read(&())?);
    if to < from {
        return Err(Invalid::new("Must not be before fromDate").at("toDate").into());
    }
    if ledger.currency.decimals() > 2 {
        return Err(Error::Conflict(format!("SIE has two decimals, and {} has more", ledger.currency.code())));
    }
    let (mut charts, mut days) =
        (tx.get(&keys::chart()).await?.unwrap_or_default(), day_sums::between(tx, from, to).await?);
    days.retain(|sum| !sum.debits.is_empty());

    let open_since = ledger.time_zone.date_at(tx.now() - SETTLED_AFTER);
    if charts.note_export(days.iter().map(|sum| sum.day).rfind(|day| *day < open_since)) {
        tx.put(&keys::chart(), &charts)?;
    }
    let mut lines = [opening(&ledger, tx.today().await?), accounts(&charts, &days)].concat();
    lines.extend(days.iter().flat_map(|sum| voucher(&ledger, charts.on(sum.day), sum, sum.day >= open_since)));
    Ok(SieFile { name: format!("cardledger-{}-{from}-{to}", ledger.id), lines })
}

fn opening(ledger: &Ledger, today: NaiveDate) -> Vec<String> {
    let name = ledger.name.as_deref().map_or_else(|| format!("Ledger {}", ledger.id), masked);
    let lines = [
        "#FLAGGA 0".to_owned(),
        format!("#PROGRAM \"cardledger\" {}", env!("CARGO_PKG_VERSION")),
        "#FORMAT PC8".to_owned(),
        format!("#GEN {}", today.format("%Y%m%d")),
        "#SIETYP 4".to_owned(),
        format!("#FNAMN {}", quoted(&name)),
    ];
    // Only the number of a lender in kronor is known to be a Swedish one.
    let organisation = ledger.organisation_no.as_ref().filter(|_| ledger.currency.code() == "SEK");
    let organisation = organisation.map(|number| format!("#ORGNR {number}"));
    lines.into_iter().chain(organisation).chain([format!("#VALUTA {}", ledger.currency.code())]).collect()
}

fn accounts(charts: &Charts, days: &[DaySum]) -> Vec<String> {
    let mut used = BTreeMap::new();
    for DaySum { day, debits, credits, .. } in days {
        used.extend(
            debits.iter().chain(credits.iter()).map(|(heading, _)| (charts.on(*day).account(heading), heading)),
        );
    }
    let name = |account: u32| BAS.iter().find(|(own, _)| *own == account).map(|(_, name)| *name);
    used.into_iter()
        .map(|(account, heading)| format!("#KONTO {account} {}", quoted(name(account).unwrap_or(label(heading)))))
        .collect()
}

/// Its number is its day, as 27015 for 15 January 2027, so it is the same whatever period is asked for.
fn voucher(ledger: &Ledger, chart: &Chart, sum: &DaySum, is_open: bool) -> Vec<String> {
    let (date, number) = (sum.day.format("%Y%m%d"), sum.day.format("%y%j"));
    let text = format!("{}Kontoreskontra {} {}", if is_open { "PRELIMINÄR " } else { "" }, ledger.id, sum.day);
    let rows = sum.debits.iter().chain(sum.credits.iter()).map(|(heading, amount)| {
        format!(
            "#TRANS {} {{}} {} {date} {}",
            chart.account(heading),
            ledger.currency.of(amount),
            quoted(label(heading))
        )
    });
    let head = [format!("#VER \"{SERIES}\" \"{number}\" {date} {} {date}", quoted(&text)), "{".to_owned()];
    head.into_iter().chain(rows).chain(["}".to_owned()]).collect()
}

fn label(heading: Heading) -> &'static str {
    match heading {
        Heading::Principal => "Kapitalfordran",
        Heading::InterestDue => "Räntefordran",
        Heading::FeesDue => "Avgiftsfordran",
        Heading::DonationDue => "Aviserade gåvor",
        Heading::Surplus => "Kunders tillgodohavanden",
        Heading::Bank => "Bank",
        Heading::Sellers => "Skuld till säljare",
        Heading::InterestIncome => "Ränteintäkter",
        Heading::FeeIncome => "Avgiftsintäkter",
        Heading::Charity => "Gåvor att betala vidare",
        Heading::Vouchers => "Värdebevis",
        Heading::Suspense => "Oplacerade inbetalningar",
        Heading::CreditLosses => "Kreditförluster",
        Heading::Adjustments => "Justeringar",
        Heading::Disputed => "Bestridda köp",
        Heading::Recoveries => "Återvunna fordringar",
        Heading::MovedPayments => "Flyttade inbetalningar",
        Heading::OpeningBalances => "Överförda saldon",
    }
}

/// A field, in the letters that code page 437 has. A backslash could undo the closing quote.
fn quoted(text: &str) -> String {
    let letter = |symbol: char| match symbol {
        '"' => "\\\"".to_owned(),
        '\\' => "/".to_owned(),
        _ if symbol.is_control() => String::new(),
        _ if CP437.encode(symbol.encode_utf8(&mut [0; 4])).is_ok() => symbol.to_string(),
        _ => deunicode::deunicode_char(symbol).unwrap_or("?").replace(['"', '\\'], "'").replace(char::is_control, ""),
    };
    format!("\"{}\"", tidy(text).chars().map(letter).collect::<String>())
}

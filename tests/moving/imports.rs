//! Files of accounts.

use crate::operating::process::cardledger;
use crate::support::wire::Fault;
use crate::support::*;

const FILE: &str = "\
customerNo,accountProfileType,creditLimit,name,nationalConsumerIdentifier,streetAddress,email,principal,interest,fees,surplus,oldReference
a,standard,10000,Åsa Öberg,121212-1212,Gatan 1,a@example.com,3650.00,12.34,29,,00 4711
b,standard,5000,,,,,,,,20,
";

pub async fn with_a_profile(settings: &[(&str, &str)]) -> World {
    let world = World::configured("2027-01-05", settings).await;
    world.operator.put(&format!("{B}/profiles/standard"), json!({"debtInterest": 10})).await.is(200);
    world
}

pub async fn account_of(world: &World, customer: &str) -> Account {
    world.account(&world.operator.read_all(&format!("{B}/accounts?customerNo={customer}")).await[0]).await
}

fn many(rows: std::ops::Range<usize>) -> String {
    rows.fold("customerNo;profile;limit;name;principal\n".to_owned(), |file, row| {
        file + &format!("c{row};standard;100;First Last{row};1\n")
    })
}

fn counts(import: &Value) -> String {
    column(std::slice::from_ref(import), "status opened skipped").concat()
}

async fn problems(world: &World, file: impl Into<bytes::Bytes>) -> Vec<String> {
    let refusal = world.send_accounts("", file).await.is(400);
    let problems = refusal["Problems"].as_array().unwrap().iter().flat_map(|problem| problem.as_object().unwrap());
    problems.map(|(place, cause)| format!("{place}: {}", text(cause))).collect()
}

#[tokio::test]
async fn imported_debt_bears_interest_from_the_day_and_gets_a_bill_before_any_letter() {
    let world = with_a_profile(&[]).await;
    let preview = world.send_accounts("?preview=true", FILE).await.is(200);
    assert_eq!(
        preview["totals"],
        json!({"creditLimit": "15000.00", "principal": "3650.00", "interest": "12.34", "fees": "29.00", "surplus": "20.00", "debt": "3671.34"})
    );
    assert!(world.operator.read_all(&format!("{B}/accounts")).await.is_empty());
    let import = world.import_accounts(FILE).await;
    assert_eq!((counts(&import).as_str(), &import["openedTotals"]), ("done 2 0", &preview["totals"]));
    assert_eq!(world.balance_of("openingBalances").await, "-3671.34");

    let (debtor, ahead) = (account_of(&world, "a").await, account_of(&world, "b").await);
    assert_eq!(
        [debtor.shows("totalBalance overdueAmount availableAmount").await, ahead.shows("totalBalance").await],
        ["-3691.34 0.00 6350.00", "20.00"]
    );
    let customer = world.operator.read(&debtor.shows("customer").await).await;
    assert_eq!(
        column(&[customer], "nationalConsumerIdentifier.value address.streetAddress email"),
        ["20121212-1212 Gatan 1 a@example.com"]
    );
    assert_eq!(items(&world.operator.read(&format!("{B}/accounts?name=oberg")).await).len(), 1);

    // A purchase keeps its days free of interest, and its refund does not go to the old debt.
    debtor.credit(&debtor.buy("1000").await, "1000").await.is(201);
    world.go_to("2027-02-10").await;
    // Ten days at a krona each, the old interest and fees, and five per cent.
    assert_eq!(debtor.bills().await, ["bill 2027-01-15 10.00 233.84 -3701.34", "reminder 2027-02-09 - 293.84 -"]);
    let bill = world.operator.get(&debtor.list("/bills", "document").await[0]).await;
    assert!(crate::accounts::documents::words(&bill.body).contains("Balance brought forward 3"));
    debtor.pay("233.84", "2027-01-20").await;
    assert_eq!(debtor.shows("overdueAmount").await, "0.00");
    world.assert_verifies().await;
}

#[tokio::test]
async fn every_bad_row_is_named_with_its_cause_and_nothing_is_opened() {
    let world = with_a_profile(&[]).await;
    let known = world
        .open_with(
            json!({}),
            json!({"customerNo": "known", "customer": {"nationalConsumerIdentifier": "19121212-1212"}}),
        )
        .await;
    let file = format!(
        "Old system, 5 January\n\ncustomerNo;profile;limit;identity;email;principal;ocr\n\
         good;standard;1;;;1,50;11\n;standard;;;;;\nx;gold;1;19121212-1213;no;-5;\ny;standard;1;;;1,505;\nz;standard;1;;;5 EUR;\n\
         good;standard;1;;;;\nw;standard;1;;;;011\n1,2E+11;standard;1;;;;\nknown;standard;1;19800101-1231;;;\nv;standard;1;;;;{}\n\
         s;standard;1;;;;;more\nt;standard;1;;;;;more\nTotal;;;;;9,00;\nu;standard;1;;;12",
        known.shows("bankPayment.paymentReference").await
    );
    assert_eq!(
        problems(&world, file).await,
        [
            "line 5: customerNo: Is required; creditLimit: Is required",
            "line 6: principal: Must not be negative; nationalConsumerIdentifier: Not a valid SE nationalConsumerIdentifier; \
             email: Must be one mail address and nothing else, such as name@example.com; accountProfileType: No such profile",
            "line 7: principal: Must have at most 2 decimals in SEK",
            "line 8: principal: It is in EUR, and the ledger in SEK",
            "line 9: Line 4 has the same customer and profile. If they are two accounts, give each its oldReference",
            "line 10: oldReference: Line 4 has it too",
            "line 11: customerNo: A spreadsheet has rounded it. Format the column as text, and fill it in again",
            "line 12: The customer with this number has another identity number. If theirs is wrong, correct it with a PATCH of the customer",
            "line 13: oldReference: It is the payment reference of account 1000001 here",
            "lines 14-15: The row has 8 cells and the header 7. A value with the separator in it needs quotes",
            "line 16: principal: The total is 9.00, but the rows come to 1.50",
            "line 17: The row has 6 cells and the header 7; the file may be cut off",
        ]
    );
    for (file, cause) in [
        ("customerNo,limit\n1,1\n", "no column named accountProfileType"),
        ("a,b\n1,1\n", "no column named customerNo or accountProfileType or creditLimit"),
        ("customerNo,profile,limit\n", "no row under the header"),
        ("customerNo,profile,limit,Principle\n1,standard,1,1\n", "If it is the principal, name it so"),
        ("customerNo,profile,limit,Saldo\n1,standard,1,1\n", "If it is the principal, name it so"),
        ("customerNo,profile,limit,fees,Avgifter\n1,standard,1,1,1\n", "two columns for fees"),
        ("customerNo,profile,limit,Principal (EUR)\n1,standard,1,1\n", "It is in EUR"),
        ("customerNo,profile,limit,Utestående\n1,standard,1,1\n", "If it is the principal, name it so"),
        ("customerNo,profile,limit,principal,fees,Påminnelseavgift\n1,standard,1,1,1,1\n", "If it is the fees"),
        ("customerNo,profile,limit,\n1,standard,1,2500\n", "column 4: Has no name"),
        ("customerNo,profile,limit,Kapital (tkr)\n1,standard,1,1\n", "It is in tkr"),
        ("customerNo,profile,limit\n#N/A,standard,1\n", "customerNo: Is a spreadsheet's error"),
        ("name,customerNo,profile,limit\nAnna,1,standard,1\nSumaya,2,,1\n", "line 3: accountProfileType: Is required"),
        (
            "customerNo,profile,limit\n1,standard,1\n\ncustomerNo,profile,limit,fees\n2,standard,1,1\n",
            "line 5: The row has 4",
        ),
        (
            "customerNo,profile,limit,name,fees\n1,standard,1,\"A,1\n2,standard,1,\"B\" C,2\n3,standard,1,D,3\n",
            "A quote is not closed",
        ),
        ("customerNo,profile,limit,fees\n01,standard,1,5\n1,standard,1,5\n", "Line 2 has the same amounts"),
        ("customerNo;profile;limit\n1;standard;1.000\n", "Say which with decimalMark"),
    ] {
        let problems = problems(&world, file).await.concat();
        assert!(problems.contains(cause), "{problems}");
    }
    world.settle().await;
    assert_eq!(world.operator.read_all(&format!("{B}/accounts")).await.len(), 1);
}

#[tokio::test]
async fn a_file_is_the_same_however_it_is_saved_and_one_that_says_something_else_is_refused() {
    let world = with_a_profile(&[]).await;
    world.import_accounts(FILE).await;
    let swedish =
        FILE.replace(',', ";").replace("3650.00", "\"3 650,00 kr\"").replace("12.34", "12,34").replace('\n', "\r\n");
    let utf16 =
        Vec::from_iter(format!("\u{feff}{}", FILE.replace(',', "\t")).encode_utf16().flat_map(u16::to_le_bytes));
    let latin = Vec::from_iter(
        format!("sep=;\r\n{swedish}Summa;;15000;;;;;3650;;;;\r\n").chars().map(|letter| u8::try_from(letter).unwrap()),
    );
    for file in [FILE.into(), utf16, latin, include_bytes!("../data/accounts.xlsx").to_vec()] {
        assert_eq!(counts(&world.import_accounts(file).await), "done 0 2");
    }
    let header = "customerNo,profile,limit,principal,Interest (%),#saldo,oldReference\n";
    let second = world.import_accounts(format!("{header}a,standard,100,5,19.9,5,4712\n")).await;
    assert_eq!(column(&[second], "opened openedTotals.debt ignoredColumns.0"), ["1 5.00 Interest (%)"]);

    world.operator.put(&format!("{B}/profiles/gold"), json!({})).await.is(200);
    let plain = "Kundnr;Profil;Kreditgräns;Förnamn;Efternamn;Kapital;Avgifter\n007;standard;9;Bo;Ek;5; -   kr \n";
    world.import_accounts(plain).await;
    assert_eq!(account_of(&world, "007").await.shows("customerName").await, "Bo Ek");
    for (file, cause) in [
        (plain.replace("007", "7"), "line 2: These amounts have been imported"),
        (plain.replace("standard", "gold"), "line 2: These amounts have been imported"),
        (
            plain.replace("standard;9;Bo;Ek;5", "gold;9;Al;Berg;6"),
            "line 2: name: The customer with this number has a wholly",
        ),
        (FILE.replace("3650.00", "3560.00"), "line 2: principal: Differs from what account 1000001 was imported with"),
        (FILE.replace("00 4711", ""), "line 2: oldReference: Differs"),
        (FILE.replace("\na,", "\nc,"), "line 2: oldReference: Account 1000001 was imported with it"),
    ] {
        let problems = problems(&world, file).await.concat();
        assert!(problems.starts_with(cause), "{problems}");
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn files_that_are_cut_off_or_sent_at_once_open_each_account_once() {
    let world = with_a_profile(&[("SHIFT_SECONDS", "0")]).await;
    let commits = std::sync::atomic::AtomicUsize::new(0);
    world.wire.sabotage(move |call| {
        let is_a_step = call.function == "batch-worker" && call.operation == "TransactWriteItems";
        match is_a_step.then(|| commits.fetch_add(1, std::sync::atomic::Ordering::SeqCst))? {
            2 => Some(Fault::DieAfter),
            5 => Some(Fault::LoseReply),
            8 => Some(Fault::error("AccessDeniedException")),
            _ => None,
        }
    });
    at_once(3, 3, async |copy| world.send_accounts("", many(copy * 10..210)).await.is(202)).await;
    world.go_to("2027-01-06").await;
    let imports = world.operator.read_all(&format!("{B}/account-imports")).await;
    assert!(imports.iter().all(|import| import["status"] == "done"), "{imports:?}");
    assert_eq!(imports.iter().map(|import| import["opened"].as_u64().unwrap()).sum::<u64>(), 210);
    assert_eq!(world.balance_of("principal").await, "210.00");
    assert!(
        !table::read(&world).await.keys().any(|(partition, _)| partition.contains("account-import#")),
        "its rows are not kept"
    );
}

#[tokio::test]
async fn an_import_stops_at_a_row_that_has_gone_bad_since_it_was_checked() {
    let world = with_a_profile(&[]).await;
    world.wire.sabotage(|call| {
        (call.function == "batch-worker" && call.operation == "TransactWriteItems")
            .then(|| Fault::error("AccessDeniedException"))
    });
    let id = text(&world.send_accounts("", many(0..3)).await.is(202)["@id"]);
    world.settle().await;
    world.set(json!({"ceilings": {"debtInterest": 5}})).await.is(200);
    world.wire.mend();
    world.go_to("2027-01-06").await;
    let import = world.operator.read(&id).await;
    assert!(
        counts(&import) == "stopped 0 0"
            && text(&import["reason"]).starts_with("Line 2: accountProfileType: The profile is above"),
        "{import}"
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn the_command_previews_shows_progress_and_names_bad_rows() {
    let world = with_a_profile(&[]).await;
    let (token, path) = (
        world.anonymous.0.mint(&json!({"sub": "op", "scope": "operator"})).await.unwrap(),
        world.folder.path().join("in.csv"),
    );
    let run = |file: &str, more: &[&str]| {
        std::fs::write(&path, file).unwrap();
        let output =
            cardledger(&["import-accounts", path.to_str().unwrap(), "--url", &world.stack.url, "--token", &token])
                .args(more)
                .output()
                .unwrap();
        (output.status.success(), String::from_utf8(output.stdout).unwrap(), String::from_utf8(output.stderr).unwrap())
    };
    let (succeeded, _, message) = run(&FILE.replace("standard", "gold"), &[]);
    assert!(
        !succeeded && message.ends_with("2 rows are bad.\n  lines 2-3: accountProfileType: No such profile\n"),
        "{message}"
    );
    assert!(run(FILE, &["--preview"]).1.ends_with("         3671.34          3671.34 debt in all\n"));
    let (succeeded, summary, progress) = run(FILE, &[]);
    assert!(
        succeeded && progress.ends_with("2 of 2 done\n") && summary.trim_start().starts_with("2 opened\n"),
        "{summary}{progress}"
    );
}

#[tokio::test]
async fn imported_charges_can_be_waived_and_a_fee_alone_is_never_chased() {
    let world = with_a_profile(&[]).await;
    world
        .import_accounts(
            "customerNo,profile,limit,principal,interest,fees\na,standard,1,0,0,160\nb,standard,1,1000,90,60\n",
        )
        .await;
    let (fee_only, debtor) = (account_of(&world, "a").await, account_of(&world, "b").await);
    for (kind, amount, status) in [("fee", 61, 409), ("fee", 60, 201), ("interest", 90, 201), ("interest", 1, 409)] {
        debtor.act("/waivers", json!({"type": kind, "amount": amount, "reason": "Goodwill"})).await.is(status);
    }
    assert_eq!(debtor.shows("totalBalance").await, "-1000.00");
    world.go_to("2027-04-01").await;
    assert_eq!(fee_only.shows("totalBalance blocked").await, "-160.00 false");
    world.assert_verifies().await;
}

#[tokio::test]
async fn a_formula_that_has_no_value_is_not_taken_for_nothing() {
    let problems = problems(&with_a_profile(&[]).await, &include_bytes!("../data/uncalculated.xlsx")[..]).await;
    assert_eq!(problems, ["line 2: principal: Is a formula without a value. Open the workbook, and save it again"]);
}

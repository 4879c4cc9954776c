//! Seeing what would become of a file's rows and what did, and naming a sheet's columns.

use http::Method;

use crate::bank::import::{FIRST, SECOND};
use crate::support::*;

async fn opened() -> World {
    let world = World::on("2027-02-01").await;
    for _ in 0..2 {
        world.open(json!({})).await;
    }
    world.go_to("2027-02-13").await;
    world
}

async fn send(world: &World, query: &str, file: &str) -> cardledger::client::Answer {
    world.operator.raw(Method::POST, &format!("{B}/bank-files?{query}"), file.to_owned()).await
}

#[tokio::test]
async fn a_preview_changes_nothing_and_says_what_the_rows_say_afterwards() {
    let world = opened().await;
    let header = "Bokföringsdag;Belopp;Text;Status";
    let earlier = world.import(format!("{header}\n2027-02-08;10;{FIRST};Utförd\n")).await;
    let payment = world.rows(&earlier, "payment").await.concat();
    let rows = [
        "08;10;A;Utförd",
        "08;10;A;Utförd",
        "09;7;Gåva;Utförd",
        "09;-10;A;Utförd",
        "10;5;B;Väntar",
        "10;-900;Hyra;Utförd",
        "20;3;B;Utförd",
    ];
    let file = format!(
        "{header}\n{}\nSumma;-875;;\n",
        rows.map(|row| format!("2027-02-{row}").replace('A', FIRST).replace('B', SECOND)).join("\n")
    );
    let (fields, journal) = ("line date amount accountNo outcome earlier.payment", format!("{B}/journal"));
    let before = world.operator.read(&journal).await;

    let preview = send(&world, "preview=true", &file).await.is(200);

    assert_eq!((world.operator.read(&journal).await, world.suspense().await.len()), (before, 0));
    assert_eq!(preview["columns"], json!({"bookingDate": 1, "amount": 2, "text": 3, "status": 4}));
    let expected = [
        &format!("2 2027-02-08 10.00 1000001 duplicate {payment}"),
        "3 2027-02-08 10.00 1000001 booked -",
        "4 2027-02-09 7.00 - unmatched -",
        "5 2027-02-09 -10.00 1000001 unmatched -",
        "8 2027-02-20 3.00 1000002 scheduled -",
        "6 2027-02-10 5.00 - pending -",
        "7 2027-02-10 -900.00 - ignored -",
        "9 - - - ignored -",
    ];
    assert_eq!(column(items(&preview), fields), expected);
    assert_eq!(
        column(items(&send(&world, "preview=true&$skip=1&$top=1", &file).await.is(200)), fields),
        expected[1..2]
    );

    let import = world.import(file).await;
    let counts = "booked unmatched duplicates scheduled pending ignored";
    assert_eq!(
        (world.rows(&import, fields).await, column(std::slice::from_ref(&import), counts)),
        (expected.map(str::to_owned).into(), column(&[preview], counts))
    );
    let rows = |query: &str| format!("{}?{query}", text(&import["rows"]));
    assert_eq!(column(&world.operator.read_all(&rows("$top=3")).await, fields), expected);
    assert_eq!(column(&world.operator.read_all(&rows("line=2")).await, "earlier.bankFile"), [text(&earlier["@id"])]);
}

#[tokio::test]
async fn a_header_that_is_not_understood_is_asked_about_and_the_answer_is_remembered() {
    let world = opened().await;
    let file = |day: u8| {
        format!(
            "Umsätze\n\nBuchungstag;Zweck;Betrag;Art\n0{day}/02/2027;{FIRST};310,00;Zu\n0{day}/02/2027;{SECOND};85,00;Ab\n"
        )
    };
    let refusal = send(&world, "", &file(8)).await.is(400);
    assert_eq!(refusal["Header"], json!(["Buchungstag", "Zweck", "Betrag", "Art"]));
    let named = "bookingDateColumn=Buchungstag&amountColumn=3&textColumn=zweck&directionColumn=Art&dateOrder=dmy";
    assert!(
        text(&send(&world, named, &file(8)).await.is(400)["Detail"])
            .contains("Line 4: The direction \"Zu\" is not known")
    );
    assert!(
        text(&send(&world, "amountColumn=Summe", &file(8)).await.is(400)["Detail"])
            .contains("no column named \"Summe\"")
    );

    send(&world, &format!("{named}&incoming=Zu&outgoing=Ab&preview=true"), &file(8)).await.is(200);
    send(&world, "", &file(8)).await.is(400);
    send(&world, &format!("{named}&incoming=Zu&outgoing=Ab"), &file(8)).await.is(202);
    assert_eq!(
        world.rows(&world.import(file(9)).await, "date amount outcome").await,
        ["2027-02-09 310.00 booked", "2027-02-09 -85.00 ignored"]
    );
    world.upload(file(9).replace(";Zu", ";Dauerauftrag")).await.is(400);
    world.upload(file(9).replace("Zweck", "Verwendung")).await.is(400);
}

#[tokio::test]
async fn a_sheet_that_is_sent_again_with_a_corrected_option_does_not_book_again() {
    let world = World::on("2027-01-01").await;
    let account = world.open(json!({})).await;
    world.go_to("2027-03-13").await;
    let file = format!("Date;Amount;Text\n02/03/2027;5.00;{FIRST}\n03/03/2027;6.00;{FIRST}\n");
    for order in ["mdy", "dmy", "dmy", "mdy"] {
        send(&world, &format!("dateOrder={order}"), &file).await.is(202);
        world.settle().await;
        assert_eq!(account.shows("totalBalance").await, "11.00");
    }
    assert_eq!(
        column(&world.suspense().await, "paymentDate reason"),
        ["2027-03-02 File 1 has this row, read as 5.00 on 2027-02-03. Undo that to book this"]
    );
}

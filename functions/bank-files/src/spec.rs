//! The routes' description, for the OpenAPI document.

use cardledger_domain::bank::columns::Column;
use cardledger_platform::credit_api::problem::Problem;
use cardledger_platform::http::paging::List;
use cardledger_platform::http::spec::Spec;
use cardledger_platform::http::spec::shape::{decimal, integer, like, text, words};
use http::Method;

use crate::imports::ImportView;
use crate::outgoing::FileView;
use crate::preview::PreviewView;
use crate::rows::RowView;
use crate::unmatched::UnmatchedView;

const GET: &Method = &Method::GET;
const POST: &Method = &Method::POST;

pub fn describe(spec: &mut Spec) {
    spec.group::<Problem>("Bank files", "application/problem+json");
    let options = [
        ("preview", words(&["true", "false"])),
        ("dateOrder", words(&["ymd", "dmy", "mdy"])),
        ("decimalMark", words(&["comma", "point"])),
        ("incoming", text(100)),
        ("outgoing", text(100)),
        ("booked", text(100)),
        ("unbooked", text(100)),
    ];
    spec.route(POST, ledger!("/bank-files"), "Import a camt, Autogiro, CSV or Excel file, or preview it")
        .query(&[&options[..], &Column::ALL.map(|(_, option)| (option, text(100)))].concat())
        .body_of("application/octet-stream", &like("date;amount;reference\n2027-01-15;200,00;100000199\n"))
        .answers::<ImportView>(202)
        .answers::<PreviewView>(200);
    spec.route(GET, ledger!("/bank-files/{bankFileId}/rows"), "List what became of each row")
        .query(&[("line", integer(1, 1_000_000_000))])
        .paged()
        .answers::<List<RowView>>(200);
    spec.route(GET, ledger!("/bank-files"), "List the imported files").paged().answers::<List<ImportView>>(200);
    spec.route(GET, ledger!("/bank-files/{bankFileId}"), "How far a file has got").answers::<ImportView>(200);
    spec.route(GET, ledger!("/unmatched-payments"), "List the money in suspense")
        .paged()
        .answers::<List<UnmatchedView>>(200);
    spec.route(GET, ledger!("/unmatched-payments/{unmatchedId}"), "A payment that found no account")
        .answers::<UnmatchedView>(200);
    spec.route(POST, ledger!("/unmatched-payments/{unmatchedId}/assign"), "Book it on an account")
        .body(&[("accountNo", text(50)), ("amount?", decimal())])
        .answers::<UnmatchedView>(200);
    spec.route(POST, ledger!("/unmatched-payments/{unmatchedId}/dismiss"), "Take it out of suspense")
        .body(&[("reason", text(200))])
        .answers::<UnmatchedView>(200);
    spec.route(POST, ledger!("/unmatched-payments/{unmatchedId}/book"), "Book it on the account that it names")
        .answers::<UnmatchedView>(200);
    spec.route(POST, ledger!("/unmatched-payments/{unmatchedId}/same"), "Say that it is the same as its possible twin")
        .answers::<UnmatchedView>(200);
    spec.route(POST, ledger!("/autogiro-files"), "Make the files for Bankgirot now").answers_nothing(202);
    spec.route(GET, ledger!("/autogiro-files"), "List the files for Bankgirot").paged().answers::<List<FileView>>(200);
    spec.route(GET, ledger!("/autogiro-files/{autogiroFileId}"), "A file for Bankgirot").answers::<FileView>(200);
    spec.route(GET, ledger!("/autogiro-files/{autogiroFileId}/content"), "The file itself").answers_file("text/plain");
}

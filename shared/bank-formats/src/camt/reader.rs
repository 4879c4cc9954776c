//! Reading camt as a stream. It goes by the local names of elements, in any order, and keeps only
//! the fields that booking needs.

use cardledger_domain::bank::bank_import::Format;
use quick_xml::Reader;
use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};

use super::fields::Value;
use super::{Detail, Entry, Message, Report, Total};
use crate::Refused;
use crate::refused::quote;

/// The deepest element in the schemas is at 15.
const DEEPEST: usize = 40;

/// Of the elements that cost memory. Real ones are too long for a file to hold this many.
const MOST_PARTS: usize = 100_000;

type Read<T = ()> = Result<T, String>;

#[derive(Default)]
struct State {
    format: Option<Format>,
    page: String,
    id: String,
    created: String,
    reports: Vec<Report>,
    /// The open elements' names, each with a slash in front.
    path: String,
    /// Where the message's element ends in `path`, while it is open.
    root: Option<usize>,
    depth: usize,
    parts: usize,
    text: String,
    currency: String,
    line: usize,
}

pub fn read(xml: &str) -> Result<Message, Refused> {
    let (mut reader, mut state, mut counted) = (Reader::from_str(xml), State { line: 1, ..State::default() }, 0);
    reader.config_mut().expand_empty_elements = true;
    loop {
        let event = reader.read_event();
        let position = usize::try_from(reader.buffer_position()).unwrap_or(xml.len()).clamp(counted, xml.len());
        state.line += xml.as_bytes()[counted..position].iter().filter(|byte| **byte == b'\n').count();
        counted = position;
        let step = match event {
            Ok(Event::Eof) => return state.finish(),
            Ok(event) => state.take(&event),
            Err(_) if position + 1 >= xml.trim_end().len() => {
                Err("The file is cut off, or its XML is not well formed at its end".to_owned())
            }
            Err(_) => Err("The XML is not well formed".to_owned()),
        };
        step.map_err(|cause| Refused::at(state.line, cause))?;
    }
}

impl State {
    fn take(&mut self, event: &Event<'_>) -> Read {
        match event {
            Event::DocType(_) => return Err("The file has a DTD (<!DOCTYPE>), which a camt file never has".to_owned()),
            Event::Start(element) => self.open(element)?,
            Event::End(_) => self.close()?,
            Event::Text(text) => self.text.push_str(text),
            Event::CData(text) => self.text.push_str(text),
            Event::GeneralRef(name) => self.text.push_str(
                &unescape(&format!("&{};", &**name)).map_err(|_| "The XML uses an entity that is not defined")?,
            ),
            _ => {}
        }
        Ok(())
    }

    fn open(&mut self, element: &BytesStart<'_>) -> Read {
        self.depth += 1;
        if self.depth > DEEPEST {
            return Err(format!("The XML is nested more than {DEEPEST} levels deep"));
        }
        let name = element.local_name().into_inner();
        self.path.extend(["/", name]);
        self.text.clear();
        self.currency.clear();
        for attribute in element.attributes().with_checks(false) {
            let attribute = attribute.map_err(|_| "The XML is not well formed")?;
            if attribute.key.local_name().into_inner() == "Ccy" {
                self.currency.push_str(&attribute.value);
            } else if attribute.key.as_namespace_binding().is_some() && self.root.is_none() {
                check_version(&attribute.value)?;
            }
        }
        match (self.root, name) {
            (None, "BkToCstmrDbtCdtNtfctn") => self.begin(Format::Camt054),
            (None, "BkToCstmrStmt") => self.begin(Format::Camt053),
            (None, _) => Ok(()),
            (Some(root), _) => self.open_part(root),
        }
    }

    fn begin(&mut self, format: Format) -> Read {
        self.root = Some(self.path.len());
        if *self.format.get_or_insert(format) == format {
            Ok(())
        } else {
            Err("The file mixes camt.053 and camt.054".to_owned())
        }
    }

    fn open_part(&mut self, root: usize) -> Read {
        let (line, Some(path)) = (self.line, in_report(&self.path[root..])) else {
            return Ok(());
        };
        let report = self.reports.last_mut();
        match (path, report) {
            ("", _) => self.reports.push(Report { line, ..Report::default() }),
            ("/Bal", Some(report)) => report.balances.push(super::Balance { line, ..Default::default() }),
            ("/Ntry", Some(report)) => report.entries.push(Entry { line, ..Entry::default() }),
            (_, Some(Report { entries, .. })) => match (path, entries.last_mut()) {
                ("/Ntry/NtryDtls/Btch", Some(entry)) => {
                    push_lean(&mut entry.batches, Total { line, ..Total::default() })
                }
                ("/Ntry/NtryDtls/TxDtls", Some(entry)) => push_lean(&mut entry.details, Detail::default()),
                ("/Ntry/NtryDtls/TxDtls/RmtInf/Strd", Some(entry)) => {
                    entry
                        .details
                        .last_mut()
                        .into_iter()
                        .for_each(|detail| push_lean(&mut detail.remittances, Default::default()));
                }
                _ => return Ok(()),
            },
            (_, None) => return Ok(()),
        }
        self.parts += 1;
        if self.parts > MOST_PARTS {
            Err(format!("The file has more than {MOST_PARTS} entries and details"))
        } else {
            Ok(())
        }
    }

    fn close(&mut self) -> Read {
        if let Some(root) = self.root {
            let (path, value) =
                (&self.path[root..], Value { text: self.text.trim(), currency: &self.currency, line: self.line });
            match (in_report(path), self.reports.last_mut()) {
                _ if value.text.is_empty() => {}
                (Some(path), Some(report)) => report.take(path, &value),
                _ if path == "/GrpHdr/MsgPgntn/PgNb" => self.page = value.short(),
                _ if path == "/GrpHdr/MsgId" => self.id = value.short(),
                _ if path == "/GrpHdr/CreDtTm" => self.created = value.short(),
                _ => {}
            }
            self.root = self.root.filter(|_| !path.is_empty());
        }
        self.path.truncate(self.path.rfind('/').unwrap_or(0));
        self.depth = self.depth.saturating_sub(1);
        self.text.clear();
        Ok(())
    }

    fn finish(self) -> Result<Message, Refused> {
        if let Some((_, open)) = self.path.rsplit_once('/') {
            return Err(Refused::at(
                self.line,
                format!("The file is cut off: it ends inside the element {}", quote(open)),
            ));
        }
        let format = self.format.filter(|_| !self.reports.is_empty());
        Ok(Message {
            format: format.ok_or_else(|| {
                Refused::whole("The file is XML, but holds no camt.054 notification or camt.053 statement")
            })?,
            page: self.page,
            id: self.id,
            created: self.created,
            reports: self.reports,
        })
    }
}

/// Most of these lists hold one item, and a plain `push` would make room for four.
fn push_lean<T>(list: &mut Vec<T>, item: T) {
    list.reserve_exact(usize::from(list.is_empty()));
    list.push(item);
}

fn in_report(path: &str) -> Option<&str> {
    path.strip_prefix("/Ntfctn")
        .or_else(|| path.strip_prefix("/Stmt"))
        .filter(|rest| rest.is_empty() || rest.starts_with('/'))
}

fn check_version(namespace: &str) -> Read {
    match namespace.split_once("xsd:camt.").map(|(_, version)| version.split('.').collect::<Vec<_>>()).as_deref() {
        None => Ok(()),
        Some(["053" | "054", "001", version]) if version.parse::<u8>().is_ok_and(|version| version >= 2) => Ok(()),
        Some(parts) => Err(format!(
            "The file is camt.{}; camt.053 and camt.054 are read from version .02",
            quote(&parts.join(".")).trim_matches('"')
        )),
    }
}

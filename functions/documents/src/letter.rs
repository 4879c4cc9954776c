//! Where a document's words stand on its pages.
#![allow(clippy::float_arithmetic, reason = "lengths on a page, not money")]

use cardledger_domain::credit::document::Parties;
use cardledger_domain::credit::journal::Entry;
use chrono::NaiveDate;

use crate::canvas::{Canvas, Colour, HEIGHT, Style, WIDTH};
use crate::notice::{self, NoticeWording};
use crate::plans;
use crate::wording::{Rows, Wording, address_lines};

const LEFT: f32 = 52.0;
const RIGHT: f32 = WIDTH - LEFT;
const TOP: f32 = 62.0;
const BOTTOM: f32 = HEIGHT - 70.0;
const COLUMN: f32 = 228.0;
const LINE: f32 = 13.5;
const ROW: f32 = 16.0;

const INK: Colour = [0x1c, 0x24, 0x30];
const GREY: Colour = [0x5d, 0x68, 0x76];
const RULE: Colour = [0xd5, 0xdb, 0xe2];
const STRIPE: Colour = [0xf6, 0xf8, 0xfa];

const BODY: Style = Style { size: 9.5, bold: false, colour: INK };
const STRONG: Style = Style { bold: true, ..BODY };
const QUIET: Style = Style { colour: GREY, ..BODY };
const SMALL: Style = Style { size: 8.0, ..QUIET };

/// Calm for a bill or a notice, and warmer for what is overdue; each with its pale shade.
const CALM: (Colour, Colour) = ([0x0f, 0x5c, 0x63], [0xe9, 0xf4, 0xf4]);
const WARM: (Colour, Colour) = ([0x9a, 0x3b, 0x12], [0xfc, 0xf0, 0xe7]);

struct Letter {
    canvas: Canvas,
    accent: (Colour, Colour),
    /// The next baseline.
    y: f32,
}

pub fn render(words: &Wording<'_>, lines: &[Entry], planned: &[Entry]) -> Option<Vec<u8>> {
    let (document, [left, right]) = (words.document, words.summaries(lines));
    let mut letter =
        Letter { canvas: Canvas::new()?, accent: if document.step().is_none() { CALM } else { WARM }, y: TOP };
    letter.letterhead(words.title(), &document.parties);
    letter.addressee_and_facts(&document.parties, &words.account.customer, words.facts());
    letter.headline(&words.payment(), &words.advice());
    letter.y = letter.summary(LEFT, left).max(letter.summary(RIGHT - COLUMN, right)) + 14.0;
    letter.plans(words.plan_rows(planned));
    letter.notes(words.notes());
    letter.transactions(words, lines);
    letter.finish(&format!("{} {}", words.title(), words.number()), document.date)
}

pub fn render_notice(words: &NoticeWording<'_>) -> Option<Vec<u8>> {
    let (parties, (cells, advice), [old, new]) = (&words.notice.parties, words.headline(), words.comparison());
    let mut letter = Letter { canvas: Canvas::new()?, accent: CALM, y: TOP };
    letter.letterhead(notice::TITLE, parties);
    letter.addressee_and_facts(parties, &words.account.customer, words.facts());
    letter.headline(&cells, &advice);
    letter.y = letter.list(LEFT, &old.0, old.1).max(letter.list(RIGHT - COLUMN, &new.0, new.1)) + 14.0;
    letter.notes(words.notes());
    letter.finish(&format!("Notice {}", words.number()), words.notice.book.today())
}

impl Letter {
    fn letterhead(&mut self, title: &str, parties: &Parties) {
        self.canvas.fill(0.0, 0.0, WIDTH, 8.0, self.accent.0);
        self.canvas.text_ending_at(RIGHT, self.y, title, Style { size: 20.0, bold: true, colour: self.accent.0 });
        self.y = self.paragraph(LEFT, self.y, 280.0, &parties.lender, Style { size: 15.0, ..STRONG }) - 5.0;
        self.y = self.paragraph(LEFT, self.y, 280.0, &address_lines(parties.lender_address.as_ref()).join(", "), SMALL)
            + 30.0;
    }

    fn addressee_and_facts(&mut self, parties: &Parties, customer_no: &str, facts: Rows) {
        let name = parties.customer.clone().unwrap_or_else(|| format!("Customer {customer_no}"));
        let left = self.paragraph(LEFT, self.y, COLUMN, &name, Style { size: 11.0, ..STRONG });
        let left =
            self.paragraph(LEFT, left, COLUMN, &address_lines(parties.customer_address.as_ref()).join("\n"), BODY);
        let mut right = self.y;
        for (label, value) in facts {
            self.canvas.text(RIGHT - COLUMN, right, &label, QUIET);
            for line in self.canvas.wrap(&value, BODY, COLUMN - 90.0) {
                self.canvas.text_ending_at(RIGHT, right, &line, BODY);
                right += LINE;
            }
        }
        self.y = left.max(right) + 8.0;
    }

    fn headline(&mut self, cells: &Rows, advice: &str) {
        let (top, inset) = (self.y, LEFT + 16.0);
        self.canvas.fill(LEFT, top, RIGHT - LEFT, 58.0, self.accent.1);
        let style = |index: usize| {
            if index == 0 {
                Style { size: 17.0, bold: true, colour: self.accent.0 }
            } else {
                Style { size: 11.5, ..STRONG }
            }
        };
        let widths: Vec<f32> = cells
            .iter()
            .enumerate()
            .map(|(index, (label, value))| self.canvas.width(value, style(index)).max(self.canvas.width(label, SMALL)))
            .collect();
        let gaps: f32 = widths.iter().skip(1).map(|_| 1.0).sum();
        let (mut x, gap) = (inset, (RIGHT - 16.0 - inset - widths.iter().sum::<f32>()) / gaps);
        for (index, ((label, value), width)) in cells.iter().zip(widths).enumerate() {
            self.canvas.text(x, top + 21.0, label, SMALL);
            self.canvas.text(x, top + 42.0, value, style(index));
            x += width + gap;
        }
        self.y = self.paragraph(LEFT, top + 75.0, RIGHT - LEFT, advice, QUIET) + 18.0;
    }

    fn list(&mut self, x: f32, heading: &str, rows: Rows) -> f32 {
        let mut y = self.heading(x, self.y, heading);
        for (label, value) in rows {
            self.canvas.text(x, y, &label, BODY);
            self.canvas.text_ending_at(x + COLUMN, y, &value, BODY);
            y += LINE + 1.0;
        }
        y
    }

    fn summary(&mut self, x: f32, (heading, mut rows): (&str, Rows)) -> f32 {
        let sum = rows.pop();
        let y = self.list(x, heading, rows);
        let (label, value) = sum.unwrap_or_default();
        self.canvas.fill(x, y - 8.5, COLUMN, 0.7, RULE);
        self.canvas.text(x, y + 4.0, &label, STRONG);
        self.canvas.text_ending_at(x + COLUMN, y + 4.0, &value, STRONG);
        y + 4.0 + LINE
    }

    fn notes(&mut self, notes: Rows) {
        for (heading, text) in notes {
            self.make_room(7.0 * LINE);
            let y = self.heading(LEFT, self.y, &heading);
            self.y = self.paragraph(LEFT, y - 1.0, RIGHT - LEFT, &text, Style { size: 9.0, ..BODY }) + 12.0;
        }
    }

    fn plans(&mut self, rows: Vec<[String; 6]>) {
        const FIGURE: f32 = 68.0;
        let count = rows.len();
        for (index, row) in rows.into_iter().enumerate() {
            let name = self.canvas.wrap(&row[0], BODY, RIGHT - LEFT - 5.0 * FIGURE);
            let height: f32 = name.iter().skip(1).fold(ROW, |height, _| height + LINE);
            if self.make_room(height + if index == 0 { 3.0 * ROW } else { 0.0 }) || index == 0 {
                self.y = self.heading(LEFT, self.y, plans::TITLE);
                self.canvas.text(LEFT, self.y, plans::COLUMNS[0], SMALL);
                self.figures(&plans::COLUMNS[1..], FIGURE, SMALL);
                self.canvas.fill(LEFT, self.y + 5.0, RIGHT - LEFT, 0.7, RULE);
                self.y += ROW + 2.0;
            }
            self.figures(&row[1..], FIGURE, BODY);
            self.paragraph(LEFT, self.y, RIGHT - LEFT, &name.join("\n"), BODY);
            self.y += height + if index + 1 == count { 10.0 } else { 0.0 };
        }
    }

    /// In columns of that width, against the right margin.
    fn figures(&mut self, cells: &[impl AsRef<str>], width: f32, style: Style) {
        let mut x = RIGHT;
        for cell in cells.iter().rev() {
            self.canvas.text_ending_at(x, self.y, cell.as_ref(), style);
            x -= width;
        }
    }

    fn transactions(&mut self, words: &Wording<'_>, lines: &[Entry]) {
        if lines.is_empty() {
            return;
        }
        self.make_room(5.0 * ROW);
        self.table_head(words, "Transactions");
        for (index, Entry { posting, .. }) in lines.iter().enumerate() {
            let description = self.canvas.wrap(&posting.description, BODY, RIGHT - LEFT - 185.0);
            let height: f32 = description.iter().skip(1).fold(ROW, |height, _| height + LINE);
            if self.make_room(height) {
                self.table_head(words, "Transactions, continued");
            }
            if index % 2 == 1 {
                self.canvas.fill(LEFT, self.y - 11.5, RIGHT - LEFT, height, STRIPE);
            }
            self.canvas.text(LEFT + 4.0, self.y, &posting.value_date.to_string(), QUIET);
            self.canvas.text_ending_at(RIGHT - 4.0, self.y, &words.figure(posting.debt_change()), BODY);
            let mut y = self.y;
            for line in description {
                self.canvas.text(LEFT + 76.0, y, &line, BODY);
                y += LINE;
            }
            self.y += height;
        }
    }

    fn table_head(&mut self, words: &Wording<'_>, heading: &str) {
        let y = self.heading(LEFT, self.y, heading);
        self.canvas.text(LEFT + 4.0, y, "Date", SMALL);
        self.canvas.text(LEFT + 76.0, y, "Description", SMALL);
        self.canvas.text_ending_at(RIGHT - 4.0, y, &format!("Amount, {}", words.account.currency().code()), SMALL);
        self.canvas.fill(LEFT, y + 5.0, RIGHT - LEFT, 0.7, RULE);
        self.y = y + ROW + 2.0;
    }

    /// Puts the footers on the pages.
    fn finish(mut self, name: &str, date: NaiveDate) -> Option<Vec<u8>> {
        let count = self.canvas.page_count();
        for page in 0..count {
            self.canvas.page = page;
            self.canvas.fill(LEFT, HEIGHT - 52.0, RIGHT - LEFT, 0.7, RULE);
            self.canvas.text(LEFT, HEIGHT - 38.0, &format!("{name} of {date}"), SMALL);
            self.canvas.text_ending_at(RIGHT, HEIGHT - 38.0, &format!("Page {} of {count}", page + 1), SMALL);
        }
        self.canvas.into_pdf(name)
    }

    /// Turns the page unless `height` fits on it, and says whether it did.
    fn make_room(&mut self, height: f32) -> bool {
        let full = self.y + height - ROW > BOTTOM;
        if full {
            self.canvas.add_page();
            self.y = TOP;
        }
        full
    }

    /// Returns the baseline that follows, as does [`Self::paragraph`].
    fn heading(&mut self, x: f32, y: f32, text: &str) -> f32 {
        self.canvas.text(x, y, text, Style { size: 10.5, bold: true, colour: self.accent.0 });
        y + ROW + 1.0
    }

    fn paragraph(&mut self, x: f32, mut y: f32, width: f32, text: &str, style: Style) -> f32 {
        for line in text.lines().flat_map(|line| self.canvas.wrap(line, style, width)).collect::<Vec<_>>() {
            self.canvas.text(x, y, &line, style);
            y += style.size * 1.42;
        }
        y
    }
}

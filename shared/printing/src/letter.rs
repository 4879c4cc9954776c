//! Where a document's words stand on its pages.
#![allow(clippy::float_arithmetic, reason = "lengths on a page, not money")]

use cardledger_domain::credit::document::Parties;
use cardledger_domain::credit::journal::Entry;
use cardledger_languages::{Words, say};
use chrono::NaiveDate;

use crate::canvas::{Canvas, Colour, HEIGHT, Style, WIDTH, count};
use crate::notice::NoticeWording;
use crate::plans;
use crate::qr::Code;
use crate::wording::{Gist, Rows, Wording, address_lines};

const LEFT: f32 = 52.0;
const RIGHT: f32 = WIDTH - LEFT;
const TOP: f32 = 62.0;
const BOTTOM: f32 = HEIGHT - 70.0;
const COLUMN: f32 = 228.0;
const LINE: f32 = 13.5;
const ROW: f32 = 16.0;

const MM: f32 = 72.0 / 25.4;

/// Where the text of a block must stay.
struct Frame {
    x: f32,
    y: f32,
    width: f32,
    height: f32,
}

/// What the left windows of C5, C6/5 and E65 envelopes all show. Nothing else is printed near it.
const ADDRESS: Frame = Frame { x: 23.0 * MM, y: 46.0 * MM, width: 82.0 * MM, height: 23.0 * MM };
const BESIDE_WINDOW: f32 = 122.0 * MM;
const BELOW_WINDOW: f32 = 82.0 * MM;

const LENDER: Frame = Frame { x: LEFT, y: 46.0, width: 280.0, height: 22.0 };
const LENDERS_ADDRESS: Frame = Frame { y: 68.0, height: 30.0, ..LENDER };

/// The code's side, and the white that readers need around it.
const CODE: f32 = 30.0 * MM;
const AROUND_CODE: f32 = 14.0;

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

struct Letter<'a> {
    canvas: &'a mut Canvas,
    words: Words,
    first_page: usize,
    accent: (Colour, Colour),
    /// The next baseline.
    y: f32,
}

/// Begins on a new page. Returns the document's name, as does [`draw_notice`].
pub fn draw(canvas: &mut Canvas, wording: &Wording<'_>) -> String {
    let (document, gist, [left, right]) = (wording.document, wording.gist(), wording.summaries());
    let mut letter = Letter::begin(canvas, wording.words, if document.step().is_none() { CALM } else { WARM });
    letter.letterhead(gist.title, wording.parties);
    letter.addressee_and_facts(wording.parties, &wording.account.customer, wording.facts());
    letter.headline(&gist, wording.code());
    letter.y = letter.summary(LEFT, left).max(letter.summary(RIGHT - COLUMN, right)) + 14.0;
    letter.plans(wording.plan_rows());
    letter.notes(wording.notes());
    letter.transactions(wording);
    letter.finish(format!("{} {}", gist.title, wording.number()), document.date)
}

pub fn draw_notice(canvas: &mut Canvas, wording: &NoticeWording<'_>) -> String {
    let (gist, [old, new]) = (wording.gist(), wording.comparison());
    let mut letter = Letter::begin(canvas, wording.words, CALM);
    letter.letterhead(gist.title, wording.parties);
    letter.addressee_and_facts(wording.parties, &wording.account.customer, wording.facts());
    letter.headline(&gist, None);
    letter.y = letter.list(LEFT, &old.0, old.1).max(letter.list(RIGHT - COLUMN, &new.0, new.1)) + 14.0;
    letter.notes(wording.notes());
    letter.finish(format!("{} {}", wording.words.line("notice.name"), wording.number()), wording.notice.book.today())
}

impl<'a> Letter<'a> {
    fn begin(canvas: &'a mut Canvas, words: Words, accent: (Colour, Colour)) -> Self {
        canvas.add_page();
        Self { first_page: canvas.page, canvas, words, accent, y: TOP }
    }

    fn letterhead(&mut self, title: &str, parties: &Parties) {
        self.canvas.fill(0.0, 0.0, WIDTH, 8.0, self.accent.0);
        self.canvas.text_ending_at(RIGHT, TOP, title, Style { size: 20.0, bold: true, colour: self.accent.0 });
        self.block(&LENDER, std::slice::from_ref(&parties.lender), Style { size: 15.0, ..STRONG });
        let number =
            parties.organisation_no.iter().map(|number| say!(self.words, "letter.organisation", number = number));
        let address = Some(address_lines(parties.lender_address.as_ref()).join(", ")).filter(|line| !line.is_empty());
        self.block(&LENDERS_ADDRESS, &Vec::from_iter(address.into_iter().chain(number)), SMALL);
    }

    fn addressee_and_facts(&mut self, parties: &Parties, customer_no: &str, facts: Rows) {
        let name =
            parties.customer.clone().unwrap_or_else(|| say!(self.words, "letter.customer", number = customer_no));
        let lines = [vec![name], address_lines(parties.customer_address.as_ref())].concat();
        self.block(&ADDRESS, &lines, Style { size: 10.5, ..BODY });
        let (mut y, [quiet, body]) = (118.0, [QUIET, BODY].map(|style| Style { size: 9.0, ..style }));
        for (label, value) in facts {
            self.canvas.text(BESIDE_WINDOW, y, &label, quiet);
            for line in self.canvas.wrap(&value, body, RIGHT - BESIDE_WINDOW - self.canvas.width(&label, quiet) - 6.0) {
                self.canvas.text_ending_at(RIGHT, y, &line, body);
                y += LINE;
            }
        }
        self.y = BELOW_WINDOW.max(y + 8.0);
    }

    /// In as large a type as fits. If even the smallest does not, each line is cut to the frame's width.
    fn block(&mut self, frame: &Frame, lines: &[String], largest: Style) {
        const LEADING: f32 = 1.2;
        let styles = [1.0, 0.9, 0.8, 0.7, 0.6].map(|scale| Style { size: largest.size * scale, ..largest });
        let wrapped = |style: Style, most: usize| {
            Vec::from_iter(
                lines.iter().flat_map(|line| self.canvas.wrap(line, style, frame.width).into_iter().take(most)),
            )
        };
        let fits = |(style, lines): &(Style, Vec<String>)| count(lines.len()) * style.size * LEADING <= frame.height;
        let whole = styles.into_iter().map(|style| (style, wrapped(style, usize::MAX))).find(fits);
        let (style, lines) = whole.unwrap_or_else(|| (styles[4], wrapped(styles[4], 1)));
        for (index, line) in lines.iter().enumerate() {
            self.canvas.line(frame.x, frame.y + style.size * (1.0 + count(index) * LEADING), line, style);
        }
    }

    fn headline(&mut self, Gist { cells, advice, .. }: &Gist, code: Option<Code>) {
        const INSET: f32 = 14.0;
        let (top, width) = (self.y, RIGHT - LEFT - code.as_ref().map_or(0.0, |_| CODE + AROUND_CODE));
        self.canvas.fill(LEFT, top, width, 58.0, self.accent.1);
        let first = Style { size: 17.0, bold: true, colour: self.accent.0 };
        let styles = || std::iter::once(first).chain(std::iter::repeat(Style { size: 11.5, ..STRONG }));
        let measure = |((label, value), style): (&(String, String), Style)| {
            self.canvas.width(value, style).max(self.canvas.width(label, SMALL))
        };
        let widths = Vec::from_iter(cells.iter().zip(styles()).map(measure));
        let (room, needed, gaps) = (width - 2.0 * INSET, widths.iter().sum::<f32>(), count(cells.len() - 1));
        let scale = ((room - 10.0 * gaps) / needed).min(1.0);
        let (mut x, scaled) = (LEFT + INSET, |style: Style| Style { size: style.size * scale, ..style });
        for (((label, value), style), width) in cells.iter().zip(styles()).zip(widths) {
            self.canvas.line(x, top + 21.0, label, scaled(SMALL));
            self.canvas.text(x, top + 42.0, value, scaled(style));
            x += width * scale + (room - needed * scale) / gaps;
        }
        self.y = self.paragraph(LEFT, top + 75.0, width, advice, QUIET);
        if let Some(Code { modules, caption }) = code {
            self.canvas.grid(RIGHT - CODE, top, CODE, &modules);
            self.y = self.y.max(
                self.paragraph(
                    RIGHT - CODE,
                    top + CODE + AROUND_CODE + 2.0,
                    CODE,
                    &caption,
                    Style { size: 7.0, ..SMALL },
                ) - 8.0,
            );
        }
        self.y += 18.0;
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
        let (count, columns) = (rows.len(), plans::COLUMNS.map(|key| self.words.line(key)));
        for (index, row) in rows.into_iter().enumerate() {
            let name = self.canvas.wrap(&row[0], BODY, RIGHT - LEFT - 5.0 * FIGURE);
            let height: f32 = name.iter().skip(1).fold(ROW, |height, _| height + LINE);
            if self.make_room(height + if index == 0 { 3.0 * ROW } else { 0.0 }) || index == 0 {
                self.y = self.heading(LEFT, self.y, self.words.line("plan.title"));
                self.canvas.text(LEFT, self.y, columns[0], SMALL);
                self.figures(&columns[1..], FIGURE, SMALL);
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

    fn transactions(&mut self, wording: &Wording<'_>) {
        if wording.lines.is_empty() {
            return;
        }
        self.make_room(5.0 * ROW);
        self.table_head(wording, "list.title");
        for (index, Entry { posting, .. }) in wording.lines.iter().enumerate() {
            let description = self.canvas.wrap(&self.words.describe(posting), BODY, RIGHT - LEFT - 185.0);
            let height: f32 = description.iter().skip(1).fold(ROW, |height, _| height + LINE);
            if self.make_room(height) {
                self.table_head(wording, "list.continued");
            }
            if index % 2 == 1 {
                self.canvas.fill(LEFT, self.y - 11.5, RIGHT - LEFT, height, STRIPE);
            }
            self.canvas.text(LEFT + 4.0, self.y, &posting.value_date.to_string(), QUIET);
            let mut y = self.y;
            for line in description {
                self.canvas.line(LEFT + 76.0, y, &line, BODY);
                y += LINE;
            }
            self.canvas.text_ending_at(RIGHT - 4.0, self.y, &wording.figure(posting.debt_change()), BODY);
            self.y += height;
        }
    }

    fn table_head(&mut self, wording: &Wording<'_>, heading: &str) {
        let (y, unit) = (self.heading(LEFT, self.y, self.words.line(heading)), self.words.unit(wording.terms.currency));
        self.canvas.text(LEFT + 4.0, y, self.words.line("fact.date"), SMALL);
        self.canvas.text(LEFT + 76.0, y, self.words.line("list.description"), SMALL);
        self.canvas.text_ending_at(RIGHT - 4.0, y, &say!(self.words, "list.amount", unit = unit), SMALL);
        self.canvas.fill(LEFT, y + 5.0, RIGHT - LEFT, 0.7, RULE);
        self.y = y + ROW + 2.0;
    }

    /// Puts the footers on the pages.
    fn finish(self, name: String, date: NaiveDate) -> String {
        let (count, footer) =
            (self.canvas.page_count() - self.first_page, say!(self.words, "letter.footer", name = name, date = date));
        for page in 0..count {
            self.canvas.page = self.first_page + page;
            self.canvas.fill(LEFT, HEIGHT - 52.0, RIGHT - LEFT, 0.7, RULE);
            self.canvas.text(LEFT, HEIGHT - 38.0, &footer, SMALL);
            self.canvas.text_ending_at(
                RIGHT,
                HEIGHT - 38.0,
                &say!(self.words, "letter.page", page = page + 1, count = count),
                SMALL,
            );
        }
        name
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
            self.canvas.line(x, y, &line, style);
            y += style.size * 1.42;
        }
        y
    }
}

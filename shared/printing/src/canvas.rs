//! A4 pages to put text and boxes on, and their way into a PDF. Lengths are points from the top left.
//!
//! Text becomes glyphs of an embedded font and never PDF syntax, whatever it holds.
#![allow(clippy::float_arithmetic, reason = "lengths on a page, not money")]

use cardledger_domain::values::language::Language;
use cardledger_domain::values::typed::plain;
use krilla::Document;
use krilla::color::rgb;
use krilla::geom::{PathBuilder, Point, Rect};
use krilla::metadata::Metadata;
use krilla::page::PageSettings;
use krilla::paint::Fill;
use krilla::text::{Font, GlyphId, KrillaGlyph};
use skrifa::charmap::Charmap;
use skrifa::instance::{LocationRef, Size};
use skrifa::metrics::GlyphMetrics;
use skrifa::{FontRef, MetadataProvider};
use unicode_normalization::UnicodeNormalization;

pub const WIDTH: f32 = 595.28;
pub const HEIGHT: f32 = 841.89;

pub type Colour = [u8; 3];

#[derive(Clone, Copy)]
pub struct Style {
    pub size: f32,
    pub bold: bool,
    pub colour: Colour,
}

enum Mark {
    Text {
        at: Point,
        text: String,
        style: Style,
    },
    /// One shape, so that no seam shows between them.
    Boxes(Vec<Rect>, Colour),
}

struct Face {
    font: Font,
    characters: Charmap<'static>,
    metrics: GlyphMetrics<'static>,
}

impl Face {
    fn load(file: &'static [u8]) -> Option<Self> {
        let tables = FontRef::new(file).ok()?;
        Some(Self {
            font: Font::new(file.into(), 0)?,
            characters: tables.charmap(),
            metrics: tables.glyph_metrics(Size::unscaled(), LocationRef::default()),
        })
    }

    /// Advances are in ems.
    fn glyphs(&self, text: &str) -> Vec<KrillaGlyph> {
        let glyph = |(start, symbol): (usize, char)| {
            let id = self.characters.map(symbol).unwrap_or_default();
            let advance = self.metrics.advance_width(id).unwrap_or_default() / self.font.units_per_em();
            KrillaGlyph::new(GlyphId::new(id.to_u32()), advance, 0.0, 0.0, 0.0, start..start + symbol.len_utf8(), None)
        };
        text.char_indices().map(glyph).collect()
    }
}

pub fn count(things: usize) -> f32 {
    u16::try_from(things).unwrap_or(u16::MAX).into()
}

pub struct Canvas {
    faces: [Face; 2],
    pages: Vec<Vec<Mark>>,
    /// The page that marks go on, from 0.
    pub page: usize,
}

impl Canvas {
    pub fn new() -> Option<Self> {
        Some(Self {
            faces: [Face::load(notosans::REGULAR_TTF)?, Face::load(notosans::BOLD_TTF)?],
            pages: Vec::new(),
            page: 0,
        })
    }

    pub fn add_page(&mut self) {
        self.page = self.pages.len();
        self.pages.push(Vec::new());
    }

    pub fn page_count(&self) -> usize {
        self.pages.len()
    }

    /// `y` is the baseline.
    pub fn text(&mut self, x: f32, y: f32, text: &str, style: Style) {
        let text = self.printable(text, style);
        if !text.is_empty() {
            self.pages[self.page].push(Mark::Text { at: Point::from_xy(x, y), text, style });
        }
    }

    /// One of several. It ends in a space, so that a program which copies the text does not join two words.
    pub fn line(&mut self, x: f32, y: f32, text: &str, style: Style) {
        self.text(x, y, &format!("{text} "), style);
    }

    pub fn text_ending_at(&mut self, x: f32, y: f32, text: &str, style: Style) {
        self.text(x - self.width(text, style), y, text, style);
    }

    pub fn fill(&mut self, x: f32, y: f32, width: f32, height: f32, colour: Colour) {
        self.pages[self.page].extend(Rect::from_xywh(x, y, width, height).map(|rect| Mark::Boxes(vec![rect], colour)));
    }

    /// A black square for each cell that is true, in a square of that side.
    pub fn grid(&mut self, x: f32, y: f32, side: f32, rows: &[Vec<bool>]) {
        let cell = side / count(rows.len());
        let square =
            |row: usize, column: usize| Rect::from_xywh(x + count(column) * cell, y + count(row) * cell, cell, cell);
        let dark = rows.iter().enumerate().flat_map(|(row, cells)| {
            cells.iter().enumerate().filter(|(_, is_dark)| **is_dark).filter_map(move |(column, _)| square(row, column))
        });
        self.pages[self.page].push(Mark::Boxes(dark.collect(), [0; 3]));
    }

    pub fn width(&self, text: &str, style: Style) -> f32 {
        self.face(style).glyphs(&self.printable(text, style)).iter().map(|glyph| glyph.x_advance).sum::<f32>()
            * style.size
    }

    /// Breaks text into lines at spaces, and inside a word only if it is wider than a line.
    pub fn wrap(&self, text: &str, style: Style, width: f32) -> Vec<String> {
        let text = self.printable(text, style);
        let (mut lines, mut start, mut space, mut used, mut used_at_space) = (Vec::new(), 0, None, 0.0, 0.0);
        for glyph in self.face(style).glyphs(&text) {
            let (at, advance) = (glyph.text_range.start, glyph.x_advance * style.size);
            if used + advance > width && at > start {
                let end = space.take().inspect(|_| used -= used_at_space).unwrap_or_else(|| {
                    used = 0.0;
                    at
                });
                lines.push(text[start..end].trim().to_owned());
                start = end;
            }
            used += advance;
            if &text[glyph.text_range.clone()] == " " {
                (space, used_at_space) = (Some(glyph.text_range.end), used);
            }
        }
        lines.push(text[start..].trim().to_owned());
        lines
    }

    /// It holds no time and no random id, so the same marks give the same bytes.
    pub fn into_pdf(self, title: &str, language: Language) -> Option<Vec<u8>> {
        let mut document = Document::new();
        document.set_metadata(
            Metadata::new().title(title.to_owned()).language(language.code().to_owned()).document_id(title.to_owned()),
        );
        let fill = |[red, green, blue]: Colour| {
            Some(Fill { paint: rgb::Color::new(red, green, blue).into(), ..Fill::default() })
        };
        for marks in &self.pages {
            let mut page = document.start_page_with(PageSettings::from_wh(WIDTH, HEIGHT)?);
            let mut surface = page.surface();
            for mark in marks {
                match mark {
                    Mark::Text { at, text, style } => {
                        let face = self.face(*style);
                        surface.set_fill(fill(style.colour));
                        surface.draw_glyphs(*at, &face.glyphs(text), face.font.clone(), text, style.size, false);
                    }
                    Mark::Boxes(rects, colour) => {
                        let mut path = PathBuilder::new();
                        rects.iter().for_each(|rect| path.push_rect(*rect));
                        surface.set_fill(fill(*colour));
                        surface.draw_path(&path.finish()?);
                    }
                }
            }
        }
        document.finish().ok()
    }

    fn face(&self, style: Style) -> &Face {
        &self.faces[usize::from(style.bold)]
    }

    /// Composes accents, and spells what the font lacks in Latin letters. What has no spelling is a question mark.
    fn printable(&self, text: &str, style: Style) -> String {
        let mut printable = String::new();
        for symbol in text.nfc().filter(|symbol| plain(*symbol).is_some()) {
            match self.face(style).characters.map(symbol) {
                Some(_) => printable.push(symbol),
                None => printable.push_str(deunicode::deunicode_char(symbol).unwrap_or("?")),
            }
        }
        printable
    }
}

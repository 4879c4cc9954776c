//! Holding a sheet's totals against its rows.

use rust_decimal::Decimal;

use crate::Refused;
use crate::refused::control;

/// Of the amounts as they are written, of those that came in, and of those that went out.
#[derive(Clone, Copy, Default)]
struct Sums {
    written: Decimal,
    incoming: Decimal,
    outgoing: Decimal,
}

/// A total can be of all the rows above it, or of those since the last total or header.
#[derive(Default)]
pub(super) struct Totals {
    all: Sums,
    export: Sums,
    latest: Sums,
    is_after_a_total: bool,
}

impl Totals {
    pub fn add(&mut self, written: Decimal, signed: Decimal) {
        if std::mem::take(&mut self.is_after_a_total) {
            self.latest = Sums::default();
        }
        for sums in [&mut self.all, &mut self.export, &mut self.latest] {
            sums.written += written;
            sums.incoming += signed.max(Decimal::ZERO);
            sums.outgoing += signed.min(Decimal::ZERO);
        }
    }

    pub fn start_export(&mut self) {
        (self.export, self.latest) = Default::default();
    }

    pub fn check(&mut self, line: usize, stated: Decimal) -> Result<(), Refused> {
        self.is_after_a_total = true;
        let is_it = |Sums { written, incoming, outgoing }: Sums| {
            [written, incoming + outgoing, incoming, outgoing, -outgoing].contains(&stated)
        };
        if [self.all, self.export, self.latest].into_iter().any(is_it) {
            return Ok(());
        }
        control(line, "the amounts", stated, self.all.written)
    }
}

//! A ledger's local days.
//!
//! The rules are compiled in, so every machine agrees on them. They are jiff's because chrono-tz's
//! tables must be relocated when a process starts, which costs a cold start a millisecond.

use chrono::{DateTime, Datelike, NaiveDate, NaiveDateTime, NaiveTime, TimeDelta, Utc};
use jiff::{Timestamp, tz};
use serde::{Deserialize, Serialize};

use crate::BadValue;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct TimeZone(tz::TimeZone);

impl TimeZone {
    pub fn parse(name: &str) -> Result<Self, BadValue> {
        let zone = tz::TimeZoneDatabase::bundled().get(name).ok().filter(|zone| zone.iana_name().is_some());
        zone.map(Self).ok_or_else(|| BadValue::new("Must be an IANA time zone, such as Europe/Stockholm"))
    }

    pub fn name(&self) -> &str {
        self.0.iana_name().unwrap_or_default()
    }

    pub fn date_at(&self, instant: DateTime<Utc>) -> NaiveDate {
        self.clock_at(instant).date()
    }

    /// What its clocks show at an instant.
    pub fn clock_at(&self, instant: DateTime<Utc>) -> NaiveDateTime {
        (instant + TimeDelta::seconds(self.0.to_offset(timestamp(instant)).seconds().into())).naive_utc()
    }

    /// When its clocks first show that time, or skip it.
    pub fn instant_of(&self, time: NaiveDateTime) -> DateTime<Utc> {
        let instant = self.0.to_timestamp(tz::Offset::UTC.to_datetime(timestamp(time.and_utc())));
        instant.ok().and_then(|instant| DateTime::from_timestamp(instant.as_second(), 0)).unwrap_or(time.and_utc())
    }

    /// The first instant of a local day. That is not midnight where clocks skip it.
    pub fn start_of(&self, date: NaiveDate) -> DateTime<Utc> {
        self.instant_of(date.and_time(NaiveTime::MIN))
    }

    /// The last millisecond of a local day. In 9999, which stands for never, it is in UTC.
    pub fn end_of(&self, date: NaiveDate) -> DateTime<Utc> {
        let next = date.succ_opt().unwrap_or(date);
        let end = if next.year() < 9999 { self.start_of(next) } else { next.and_time(NaiveTime::MIN).and_utc() };
        end - TimeDelta::milliseconds(1)
    }
}

/// jiff's years end with 9999.
fn timestamp(instant: DateTime<Utc>) -> Timestamp {
    Timestamp::from_second(instant.timestamp()).unwrap_or(Timestamp::MAX)
}

impl TryFrom<String> for TimeZone {
    type Error = BadValue;

    fn try_from(name: String) -> Result<Self, BadValue> {
        Self::parse(&name)
    }
}

impl From<TimeZone> for String {
    fn from(zone: TimeZone) -> Self {
        zone.name().to_owned()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_day_starts_by_the_local_clock() {
        for (zone, date, start) in [
            ("Europe/Stockholm", "2027-03-28", "2027-03-27 23:00:00 UTC"),
            ("Europe/Stockholm", "2027-03-29", "2027-03-28 22:00:00 UTC"),
            ("Europe/Stockholm", "2150-07-01", "2150-06-30 22:00:00 UTC"),
            ("UTC", "2027-01-01", "2027-01-01 00:00:00 UTC"),
            // Santiago skips this midnight, and Havana has it twice.
            ("America/Santiago", "2024-09-08", "2024-09-08 04:00:00 UTC"),
            ("America/Havana", "2024-11-03", "2024-11-03 04:00:00 UTC"),
        ] {
            let (zone, date) = (TimeZone::parse(zone).unwrap(), date.parse().unwrap());
            assert_eq!(zone.start_of(date).to_string(), start);
            assert_eq!(zone.date_at(zone.start_of(date)), date);
        }
    }
}

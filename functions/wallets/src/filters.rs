//! The bounds that a list can be narrowed by.

use cardledger_platform::http::fields::Checked;
use cardledger_platform::http::{All, Json};

pub struct Bounds<T> {
    pub least: Option<T>,
    pub most: Option<T>,
}

impl<T: Ord> Bounds<T> {
    /// The API's description writes `limit_min`, and its own server later took `limit__gte`. `read` is told whether
    /// the bound is the upper one.
    pub fn of(query: &Json, name: &str, read: impl Fn(&Json, bool) -> Checked<T>) -> Checked<Self> {
        let bound =
            |ending: &str, is_upper: bool| query.optional(&format!("{name}{ending}"), |value| read(value, is_upper));
        let (min, gte, max, lte) =
            (bound("_min", false), bound("__gte", false), bound("_max", true), bound("__lte", true)).all()?;
        Ok(Self { least: min.max(gte), most: max.into_iter().chain(lte).min() })
    }

    pub fn hold(&self, value: &T) -> bool {
        self.least.as_ref().is_none_or(|least| value >= least) && self.most.as_ref().is_none_or(|most| value <= most)
    }
}

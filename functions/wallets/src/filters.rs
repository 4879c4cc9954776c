//! The bounds that a list can be narrowed by.

use cardledger_platform::http::form::{Reader, optional};

pub struct Bounds<T> {
    pub least: Option<T>,
    pub most: Option<T>,
}

/// The API's description writes `limit_min`, and its own server later took `limit__gte`. `value` is told whether it is
/// for the upper bound.
pub fn bounds<T: Ord + 'static, G: 'static>(name: &str, value: impl Fn(bool) -> Reader<T, G>) -> Reader<Bounds<T>, G> {
    let bound = |ending: &str, is_upper: bool| optional(format!("{name}{ending}"), value(is_upper));
    let (least, most) =
        (bound("_min", false).and(bound("__gte", false)), bound("_max", true).and(bound("__lte", true)));
    least
        .and(most)
        .map(|((min, gte), (max, lte))| Bounds { least: min.max(gte), most: max.into_iter().chain(lte).min() })
}

impl<T: Ord> Bounds<T> {
    pub fn hold(&self, value: &T) -> bool {
        self.least.as_ref().is_none_or(|least| value >= least) && self.most.as_ref().is_none_or(|most| value <= most)
    }
}

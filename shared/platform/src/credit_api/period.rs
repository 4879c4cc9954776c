//! The days that a list is narrowed to.

use chrono::NaiveDate;

use crate::plumbing::http::form::{date, form, optional};

form! {
    pub struct Period {
        pub from: Option<NaiveDate> = optional("fromDate", date()),
        pub to: Option<NaiveDate> = optional("toDate", date()),
    }
}

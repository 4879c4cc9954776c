//! Why staff did something.

use crate::plumbing::http::form::{Reader, form, optional, prose, required};

pub fn reason<G: 'static>() -> Reader<String, G> {
    required("reason", prose(200))
}

form! {
    /// For an action that needs to know nothing more.
    pub struct Reasoned {
        pub reason: String = reason(),
    }.closed(&[])
}

form! {
    /// For an action that is whole without a body, such as a DELETE.
    pub struct Remark {
        pub reason: Option<String> = optional("reason", prose(200)),
    }.closed(&[])
}

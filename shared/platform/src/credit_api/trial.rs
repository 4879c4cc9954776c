//! `?preview=true`, with which a write stores nothing.

use crate::plumbing::http::form::{form, one_of, optional};

form! {
    pub struct Trial {
        pub is_preview: bool = optional("preview", one_of(&[("true", true), ("false", false)])).or(|()| false),
    }
}

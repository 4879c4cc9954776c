//! Forms: one statement of a body or a query, from which both its validation and its schema come.
//!
//! ```text
//! form! {
//!     struct Payout, given Currency {
//!         amount: Option<Money> = optional("amount", amount()),
//!         reference: Option<String> = optional("reference", prose(100)),
//!     }.closed(&[])
//! }
//! ```
//!
//! Every field is read, in this order, and all the faults are reported at once. What is `given` is what the handler
//! knows and the request does not say.

mod fields;
mod invalid;
mod reader;
mod values;

pub(crate) use self::fields::check_object;
pub use self::fields::{optional, removable, required};
pub use self::invalid::{BadField, Checked, Invalid};
pub use self::reader::Reader;
pub use self::values::*;
pub use crate::{fields, form};

pub trait Form: Sized + 'static {
    type Given: 'static;

    fn reader() -> Reader<Self, Self::Given>;

    fn read(value: &super::Json, given: &Self::Given) -> Checked<Self>;
}

/// A reader of a struct, from a reader for each of its fields.
#[macro_export]
macro_rules! fields {
    ($name:ident { $($field:ident: $reader:expr),* $(,)? }) => {{
        let ($($field,)*) = ($($reader,)*);
        let schemas = vec![$($field.schema_source()),*];
        $crate::http::form::Reader::of_parts(schemas, move |_object, _given, _faults| {
            $(let $field = _faults.note($field.read(_object, _given));)*
            Some($name { $($field: $field?),* })
        })
    }};
}

/// Declares a struct and makes it a [`Form`]. Any methods after it are called on its [`Reader`].
#[macro_export]
macro_rules! form {
    ($(#[$about:meta])* $seen:vis struct $name:ident { $($fields:tt)* } $($methods:tt)*) => {
        $crate::form! { $(#[$about])* $seen struct $name, given () { $($fields)* } $($methods)* }
    };
    (
        $(#[$about:meta])* $seen:vis struct $name:ident, given $given:ty {
            $($(#[$note:meta])* $field_seen:vis $field:ident: $type:ty = $reader:expr),* $(,)?
        } $($methods:tt)*
    ) => {
        $(#[$about])*
        $seen struct $name { $($(#[$note])* $field_seen $field: $type),* }

        impl $crate::http::form::Form for $name {
            type Given = $given;

            fn reader() -> $crate::http::form::Reader<Self, $given> {
                let reader: $crate::http::form::Reader<Self, $given> = $crate::fields!($name { $($field: $reader),* });
                reader $($methods)*
            }

            /// Putting a reader together costs more than reading with it, so it is kept.
            fn read(value: &$crate::http::Json, given: &$given) -> $crate::http::form::Checked<Self> {
                thread_local! {
                    static READER: $crate::http::form::Reader<$name, $given> = <$name as $crate::http::form::Form>::reader();
                }
                READER.with(|reader| reader.read(value, given))
            }
        }
    };
}

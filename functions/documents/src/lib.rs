//! Bills, letters and notices as PDFs, one by one or in batches for the post. This is a function of its own so that the
//! other APIs do not carry the fonts and the PDF code.

mod pdf;
mod undelivered;

use cardledger_platform::credit_api;
use cardledger_platform::http::Api;

pub fn api() -> Api {
    credit_api::api()
        .group("Money on an account", &[pdf::routes])
        .group("Reaching the customer", &[undelivered::routes])
}

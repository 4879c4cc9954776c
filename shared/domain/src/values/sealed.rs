//! Ciphertext as the models hold it.

use serde::{Deserialize, Serialize};

/// An encrypted value, with the id of the key that opens it. The platform seals and opens it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Sealed {
    pub key: String,
    pub ciphertext: String,
}

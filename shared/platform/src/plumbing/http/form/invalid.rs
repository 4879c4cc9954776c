//! What is wrong with a request, field by field. Each API puts it into its own words.

use std::fmt;

use cardledger_domain::BadValue;

pub type Checked<T> = Result<T, Invalid>;

/// The bad fields of a request, in the order in which they were read.
#[derive(Clone, Debug, Default)]
pub struct Invalid(pub Vec<BadField>);

#[derive(Clone, Debug)]
pub struct BadField {
    /// Such as `customer.name` or `sellers[2]`; empty for the body itself.
    pub path: String,
    /// `None` when the field is missing.
    pub reason: Option<String>,
}

impl Invalid {
    pub fn new(reason: impl fmt::Display) -> Self {
        Self(vec![BadField { path: String::new(), reason: Some(reason.to_string()) }])
    }

    pub fn missing(name: &str) -> Self {
        Self(vec![BadField { path: name.to_owned(), reason: None }])
    }

    /// All the faults as one, if there are any.
    pub fn gather(faults: impl IntoIterator<Item = Self>) -> Checked<()> {
        let fields: Vec<BadField> = faults.into_iter().flat_map(|fault| fault.0).collect();
        if fields.is_empty() { Ok(()) } else { Err(Self(fields)) }
    }

    /// Keeps the faults of one field among these, for the next to be read all the same.
    pub fn note<T>(&mut self, field: Checked<T>) -> Option<T> {
        field.map_err(|bad| self.0.extend(bad.0)).ok()
    }

    #[must_use]
    pub fn reworded(mut self, reason: &str) -> Self {
        self.0.iter_mut().for_each(|field| field.reason = Some(reason.to_owned()));
        self
    }

    /// The same faults, as seen from the object that holds them under `name`.
    #[must_use]
    pub fn at(mut self, name: &str) -> Self {
        for field in &mut self.0 {
            let dot = if field.path.is_empty() || field.path.starts_with('[') { "" } else { "." };
            field.path = format!("{name}{dot}{}", field.path);
        }
        self
    }
}

impl From<BadValue> for Invalid {
    fn from(bad: BadValue) -> Self {
        Self::new(bad)
    }
}

impl fmt::Display for Invalid {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let describe = |field: &BadField| {
            let path = if field.path.is_empty() { "body" } else { &field.path };
            format!("{path}: {}", field.reason.as_deref().unwrap_or("Is required"))
        };
        formatter.write_str(&self.0.iter().map(describe).collect::<Vec<_>>().join("; "))
    }
}

//! A setting outside the conditions of the method.

/// A setting outside the conditions of the method.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("the method needs {condition}, but {found}")]
#[non_exhaustive]
pub struct SettingError {
    /// The condition that is broken.
    pub condition: &'static str,
    /// The values that break it.
    pub found: String,
}

/// Fails with `condition` unless it `holds`.
pub fn require(
    holds: bool,
    condition: &'static str,
    found: std::fmt::Arguments<'_>,
) -> Result<(), SettingError> {
    if holds {
        Ok(())
    } else {
        Err(SettingError {
            condition,
            found: found.to_string(),
        })
    }
}

/// Whether `number` is finite and above 0.
pub fn is_positive(number: f64) -> bool {
    number > 0.0 && number.is_finite()
}

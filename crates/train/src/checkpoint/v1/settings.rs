//! Version 1 stores the settings as they are printed. This reads them back into their types.

use crate::settings::{ClassWeight, Settings, Value, ValueKind};

/// None if a value is not one that could have been written.
pub(super) fn parse(listed: &[(String, String)]) -> Option<Settings> {
    let mut settings = Settings::default();
    for (key, text) in listed {
        // Any other key is listed for people, and stored in its own place too.
        let Some(definition) = Settings::definition(key) else {
            continue;
        };
        let value = match definition.kind {
            ValueKind::Weights => Value::Weights(class_weight(text)),
            _ => definition.parse(text).ok()?,
        };
        settings.set(key, value)?;
    }
    Some(settings)
}

/// `balanced`, or `LABEL=WEIGHT,...`, where a label may hold commas itself.
fn class_weight(listed: &str) -> ClassWeight {
    if listed == "balanced" {
        return ClassWeight::Balanced;
    }
    let mut weights = Vec::new();
    let mut pair = String::new();
    for piece in listed.split(',') {
        pair.push_str(piece);
        if let Some((label, weight)) = pair.rsplit_once('=')
            && let Ok(weight) = weight.parse()
        {
            weights.push((label.into(), weight));
            pair.clear();
        } else {
            pair.push(',');
        }
    }
    ClassWeight::ByLabel(weights)
}

#[cfg(test)]
mod tests {
    use irsmd_core::Loss;

    use super::*;
    use crate::settings::Sampling;

    #[test]
    fn listed_settings_come_back_typed() {
        let weights = vec![("a=b, or c".into(), 0.5), ("d".into(), 1e9)];
        let settings = Settings {
            loss: Some(Loss::Logistic),
            gamma0: Some(1e-7),
            bound: Some(0.1 + 0.2),
            sampling: Some(Sampling::Blocks),
            seed: Some(u64::MAX),
            class_weight: Some(ClassWeight::ByLabel(weights)),
            patience: Some(2),
            no_intercept: true,
            ..Settings::default()
        };
        assert_eq!(parse(&settings.listed()), Some(settings));
    }
}

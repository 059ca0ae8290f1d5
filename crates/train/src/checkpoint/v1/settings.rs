//! Version 1 stores the settings as they are printed. This reads them back into their types.

use irsmd_solver::Loss;

use crate::settings::{ClassWeight, Penalty, Sampling, Settings};

/// None if a value is not one that could have been written.
pub(super) fn parse(listed: &[(String, String)]) -> Option<Settings> {
    let mut settings = Settings::default();
    for (key, value) in listed {
        match key.as_str() {
            "loss" => settings.loss = Some(choice(Loss::ALL, Loss::name, value)?),
            "gamma0" => settings.gamma0 = Some(value.parse().ok()?),
            "lambda0" => settings.lambda0 = Some(value.parse().ok()?),
            "delta" => settings.delta = Some(value.parse().ok()?),
            "mu" => settings.mu = Some(value.parse().ok()?),
            "average-power" => settings.average_power = Some(value.parse().ok()?),
            "x0" => settings.x0 = Some(value.parse().ok()?),
            "bound" => settings.bound = Some(value.parse().ok()?),
            "penalty" => settings.penalty = Some(choice(Penalty::ALL, Penalty::name, value)?),
            "sampling" => settings.sampling = Some(choice(Sampling::ALL, Sampling::name, value)?),
            "seed" => settings.seed = Some(value.parse().ok()?),
            "positive" => settings.positive = Some(value.clone()),
            "class-weight" => settings.class_weight = Some(class_weight(value)),
            "multilabel" => settings.multilabel = true,
            "tune" => settings.tune = true,
            "patience" => settings.patience = Some(value.parse().ok()?),
            "no-calibration" => settings.no_calibration = true,
            "no-intercept" => settings.no_intercept = true,
            // Listed for people, and stored in its own place too.
            _ => {}
        }
    }
    Some(settings)
}

fn choice<T: Copy>(all: &[T], name: fn(T) -> &'static str, wanted: &str) -> Option<T> {
    all.iter().copied().find(|&choice| name(choice) == wanted)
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
    use super::*;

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

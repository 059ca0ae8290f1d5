//! Python's names for the settings.

use irsmd_data::wording::{Setting, Wording};
use irsmd_solver::Loss;
use irsmd_train::{ClassWeight, MirrorMap, Settings};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::errors::invalid;

/// The parameters of the scikit-learn estimators.
pub(crate) const ESTIMATOR_WORDING: Wording = Wording::new(|setting| {
    let name = match setting {
        Setting::CharNgrams => "char_ngrams",
        Setting::ClassWeight => "class_weight",
        Setting::Epochs => "epochs",
        Setting::Gamma0 => "gamma0",
        Setting::Lambda0 => "lambda0",
        Setting::Loss => "loss",
        Setting::MaxVocabulary => "max_vocabulary",
        Setting::MaxWeights => "max_weights",
        Setting::MinCount => "min_count",
        Setting::MirrorMap => "mirror_map",
        Setting::Mu => "mu",
        Setting::NoIntercept => "fit_intercept=False",
        Setting::NoShortlist => "shortlist=False",
        Setting::Seed => "random_state",
        Setting::Strength => "strength",
        Setting::Tune => "tune",
        Setting::Recipe => "recipe",
        Setting::WordNgrams => "word_ngrams",
        _ => return None,
    };
    Some(name.into())
});

/// The parameters of the Spark estimator.
pub(crate) const SPARK_WORDING: Wording = Wording::new(|setting| match setting {
    Setting::Epochs | Setting::Loss | Setting::Rounds | Setting::Seed | Setting::Strength => {
        Some(setting.key().into())
    }
    Setting::MaxVocabulary => Some("maxVocabulary".into()),
    Setting::MaxWeights => Some("maxWeights".into()),
    Setting::MirrorMap => Some("mirrorMap".into()),
    _ => None,
});

/// Settings by name; one that is missing or `None` keeps its default.
pub(crate) fn settings_from(given: &Bound<'_, PyDict>) -> PyResult<Settings> {
    let mut settings = Settings::default();
    for (name, value) in given.iter() {
        if value.is_none() {
            continue;
        }
        match &*name.extract::<String>()? {
            "loss" => settings.loss = Some(loss_named(&value.extract::<String>()?)?),
            "epochs" => settings.epochs = value.extract()?,
            "seed" => settings.seed = value.extract()?,
            "max_weights" => settings.max_weights = value.extract()?,
            "strength" => settings.strength = value.extract()?,
            "tune" => settings.tune = value.extract()?,
            "no_intercept" => settings.no_intercept = value.extract()?,
            "no_shortlist" => settings.no_shortlist = value.extract()?,
            "multilabel" => settings.multilabel = value.extract()?,
            "balanced" => {
                settings.class_weight = value.extract::<bool>()?.then_some(ClassWeight::Balanced)
            }
            "gamma0" => settings.gamma0 = value.extract()?,
            "lambda0" => settings.lambda0 = value.extract()?,
            "mirror_map" => {
                settings.mirror_map = Some(mirror_map_named(&value.extract::<String>()?)?)
            }
            "mu" => settings.mu = value.extract()?,
            other => return Err(invalid(format!("there is no setting `{other}`"))),
        }
    }
    Ok(settings)
}

fn mirror_map_named(name: &str) -> PyResult<MirrorMap> {
    let found = MirrorMap::ALL.iter().find(|map| map.name() == name);
    found.copied().ok_or_else(|| {
        invalid(format!(
            "the mirror_map `{name}` is not diagonal or euclidean"
        ))
    })
}

fn loss_named(name: &str) -> PyResult<Loss> {
    let wanted = name.replace('_', "-");
    match Loss::ALL.iter().find(|loss| loss.name() == wanted) {
        Some(&loss) => Ok(loss),
        None => Err(invalid(format!(
            "the loss `{name}` is not hinge, squared_hinge or logistic"
        ))),
    }
}

//! Python's names for the settings.

use irsmd_core::wording::{Setting, Wording};
use irsmd_ingest::{Format, Options, TextRecipe};
use irsmd_train::{ClassWeight, Settings, Value, ValueKind};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::errors::invalid;
use crate::model::Model;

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
        Setting::Regression => "regression=True",
        Setting::Seed => "random_state",
        Setting::Strength => "strength",
        Setting::Tune => "tune",
        Setting::Recipe => "recipe",
        Setting::WordNgrams => "word_ngrams",
        Setting::Encoding => "encoding",
        Setting::FeatureColumn => "feature_column",
        Setting::GroupColumn => "group_column",
        Setting::TimeColumn => "time_column",
        Setting::MinPrecision => "min_precision",
        Setting::Format => "format",
        Setting::Header => "header",
        Setting::LabelColumn => "label_column",
        Setting::LabelSeparator => "label_separator",
        Setting::Separator => "separator",
        Setting::Sheet => "sheet",
        Setting::SkipBad => "skip_bad",
        Setting::TextColumn => "text_column",
        Setting::WeightColumn => "weight_column",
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
            "balanced" => {
                settings.class_weight = value.extract::<bool>()?.then_some(ClassWeight::Balanced)
            }
            "label_weights" => settings.class_weight = Some(ClassWeight::ByLabel(value.extract()?)),
            name => set(&mut settings, name, &value)?,
        }
    }
    Ok(settings)
}

/// Python's `name` for a setting is its key, with underscores. So are those of its choices.
fn set(settings: &mut Settings, name: &str, given: &Bound<'_, PyAny>) -> PyResult<()> {
    let unknown = || invalid(format!("there is no setting `{name}`"));
    let definition = Settings::definition(&name.replace('_', "-")).ok_or_else(unknown)?;
    let value = match definition.kind {
        ValueKind::Switch if given.extract()? => Value::On,
        ValueKind::Switch => return Ok(()),
        ValueKind::Number => Value::Number(given.extract()?),
        ValueKind::Count(_) => Value::Count(given.extract()?),
        ValueKind::Label => Value::Name(given.extract()?),
        ValueKind::Weights => return Err(unknown()),
        ValueKind::Choice(choices) => {
            let chosen: String = given.extract()?;
            let spelled = chosen.replace('_', "-");
            if !choices().contains(&spelled.as_str()) {
                let names = choices().into_iter().map(|own| own.replace('-', "_"));
                return Err(not_among(name, &chosen, names.collect()));
            }
            Value::Name(spelled)
        }
    };
    settings
        .set(definition.key, value)
        .ok_or_else(|| invalid(format!("{name} is out of range")))
}

/// The same, for how rows are read.
pub(crate) fn options_from(given: &Bound<'_, PyDict>) -> PyResult<Options> {
    let mut options = Options::default();
    options.wording = ESTIMATOR_WORDING;
    for (name, value) in given.iter() {
        if value.is_none() {
            continue;
        }
        match &*name.extract::<String>()? {
            "recipe" => {
                options.recipe = Some(named("recipe", TextRecipe::ALL, TextRecipe::name, &value)?)
            }
            "further_from" => {
                let earlier = value.cast::<Model>()?.get();
                options = options.further_from(earlier.inner.features());
            }
            "like" => {
                let model = &value.cast::<Model>()?.get().inner;
                options = options.held_out(model.features());
                options.known_labels = model.labels().to_vec();
            }
            "feature_column" => options.feature_columns = value.extract()?,
            "group_column" => options.group_column = value.extract()?,
            "time_column" => options.time_column = value.extract()?,
            "regression" => options.regression = value.extract()?,
            "tune" => options.for_tuning = value.extract()?,
            "word_ngrams" => options.word_ngrams = value.extract()?,
            "char_ngrams" => options.char_ngrams = value.extract()?,
            "min_count" => options.min_count = value.extract()?,
            "max_vocabulary" => options.max_vocabulary = value.extract()?,
            "format" => options.format = Some(named("format", Format::ALL, Format::name, &value)?),
            "encoding" => options.encoding = value.extract()?,
            "header" => options.header = value.extract()?,
            "label_column" => options.label_column = value.extract()?,
            "label_separator" => options.label_separator = value.extract()?,
            "separator" => {
                options.separator = Some(u8::try_from(value.extract::<char>()?).map_err(invalid)?)
            }
            "sheet" => options.sheet = value.extract()?,
            "skip_bad" => options.skip_bad = value.extract()?,
            "text_column" => options.text_columns = value.extract()?,
            "weight_column" => options.weight_column = value.extract()?,
            other => return Err(invalid(format!("there is no setting `{other}`"))),
        }
    }
    Ok(options)
}

/// The one of `all` whose `name` is the `value` of a `setting`.
fn named<T: Copy>(
    setting: &str,
    all: &[T],
    name: fn(T) -> &'static str,
    value: &Bound<'_, PyAny>,
) -> PyResult<T> {
    let wanted: String = value.extract()?;
    all.iter()
        .copied()
        .find(|&choice| name(choice) == wanted)
        .ok_or_else(|| {
            not_among(
                setting,
                &wanted,
                all.iter().map(|&choice| name(choice).into()).collect(),
            )
        })
}

fn not_among(setting: &str, given: &str, mut names: Vec<String>) -> PyErr {
    let last = names.pop().unwrap_or_default();
    invalid(format!(
        "the {setting} `{given}` is not {} or {last}",
        names.join(", ")
    ))
}

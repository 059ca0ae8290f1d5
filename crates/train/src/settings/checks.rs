//! What follows from the settings together.

use irsmd_core::Loss;
use std::ops::RangeInclusive;

use irsmd_core::labels;
use irsmd_core::wording::Setting;

use super::kinds::MirrorMap;
use super::table::Settings;
use super::value::Value;
use crate::fault::{Fault, Result};

/// An `f64` counts so many steps exactly.
const MAX_STEPS: u64 = 1 << 53;
const STRENGTHS: RangeInclusive<f64> = 1e-6..=1e6;

impl Settings {
    /// Fails for settings that contradict each other.
    pub(crate) fn check(&self) -> Result<()> {
        if self.keep_all && self.max_weights.is_some() {
            return Err(Fault::Exclusive(Setting::KeepAll, Setting::MaxWeights));
        }
        if self.asks_for_regression()
            && let Some(setting) = self.setting_for_classes()
        {
            return Err(Fault::NotForRegression(setting));
        }
        if self
            .min_precision
            .is_some_and(|precision| !(precision > 0.0 && precision < 1.0))
        {
            return Err(Fault::PrecisionOutOfRange);
        }
        if self.max_weights == Some(0) {
            return Err(Fault::Zero(Setting::MaxWeights));
        }
        if self.patience == Some(0) {
            return Err(Fault::Zero(Setting::Patience));
        }
        if self.tune && (self.gamma0.is_some() || self.lambda0.is_some() || self.mu.is_some()) {
            return Err(Fault::TunedAndGiven);
        }
        if let Some(strength) = self.strength {
            if !STRENGTHS.contains(&strength) {
                return Err(Fault::StrengthOutOfRange(STRENGTHS));
            }
            if self.tune {
                return Err(Fault::Exclusive(Setting::Strength, Setting::Tune));
            }
            if self.lambda0.is_some() {
                return Err(Fault::Exclusive(Setting::Strength, Setting::Lambda0));
            }
        }
        if self.mirror_map == Some(MirrorMap::Diagonal)
            && (self.x0.is_some() || self.bound.is_some())
        {
            return Err(Fault::BoxUnderMap);
        }
        Ok(())
    }

    /// Whether the user says that the labels are numbers, by the setting or by the loss.
    #[doc(hidden)]
    pub fn asks_for_regression(&self) -> bool {
        self.regression || self.loss.is_some_and(Loss::is_for_regression)
    }

    /// The first setting which says that the labels are classes.
    pub(crate) fn setting_for_classes(&self) -> Option<Setting> {
        let given = [
            (Setting::Classification, self.classification),
            (Setting::Positive, self.positive.is_some()),
            (Setting::Multilabel, self.multilabel),
            (Setting::MinPrecision, self.min_precision.is_some()),
            (Setting::ClassWeight, self.class_weight.is_some()),
            (
                Setting::Loss,
                self.loss.is_some_and(|loss| !loss.is_for_regression()),
            ),
        ];
        given
            .into_iter()
            .find_map(|(setting, is_given)| is_given.then_some(setting))
    }

    /// Whether the user asks for the paper's own schedule.
    pub(crate) fn is_paper(&self) -> bool {
        self.gamma0.is_some() && self.lambda0.is_some()
    }

    /// The first setting that is in the units of the columns, which must then stay as they are.
    pub(crate) fn setting_in_units(&self) -> Option<Setting> {
        let in_units = [
            (Setting::Gamma0, self.gamma0),
            (Setting::Lambda0, self.lambda0),
            (Setting::Mu, self.mu),
            (Setting::X0, self.x0),
            (Setting::Bound, self.bound),
        ];
        in_units
            .into_iter()
            .find_map(|(setting, value)| value.map(|_| setting))
    }

    /// The length that was asked for, in steps.
    pub(crate) fn length(&self, steps_per_epoch: usize) -> Result<Option<u64>> {
        let steps = match (self.epochs, self.steps) {
            (Some(_), Some(_)) => return Err(Fault::Exclusive(Setting::Epochs, Setting::Steps)),
            (Some(epochs), None) => (epochs * steps_per_epoch as f64).ceil() as u64,
            (None, Some(steps)) => steps,
            (None, None) => return Ok(None),
        };
        if !(1..=MAX_STEPS).contains(&steps) {
            return Err(Fault::LengthOutOfRange { most: MAX_STEPS });
        }
        Ok(Some(steps))
    }

    /// These settings without those that only say where a run stops and what it keeps.
    pub(crate) fn of_the_trajectory(&self) -> Self {
        let mut kept = Self::default();
        for (key, value) in self.values() {
            kept.set(key, value).expect("a setting takes its own value");
        }
        kept.strength = self.strength.filter(|&strength| strength != 1.0);
        kept
    }

    /// The settings that are set and that shape the iterates, in the order in which they print.
    pub(crate) fn values(&self) -> Vec<(&'static str, Value)> {
        let mut spelled = self.clone();
        spelled.positive = self
            .positive
            .as_deref()
            .map(|label| labels::canonical(label).into());
        let mut values = Vec::new();
        for definition in Self::DEFINITIONS.iter().filter(|own| own.shapes_iterates) {
            values.extend(
                spelled
                    .get(definition.key)
                    .map(|value| (definition.key, value)),
            );
        }
        values
    }

    /// [`values`](Self::values) as a model lists them, for people to read.
    pub(crate) fn listed(&self) -> Vec<(String, String)> {
        let as_text = |(key, value): (&str, Value)| (key.into(), value.to_string());
        self.values().into_iter().map(as_text).collect()
    }
}

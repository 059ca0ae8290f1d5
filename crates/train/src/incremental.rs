//! The settings of incremental training: what it takes from the earlier model, and what it refuses.

use irsmd_core::wording::Setting;
use irsmd_core::{Task, labels};
use irsmd_model::Model;

use crate::fault::{Fault, Result};
use crate::settings::Settings;

impl Settings {
    /// With the loss, the kind of intercept, the positive label and the size of the `earlier` model.
    pub(crate) fn further_from(&self, earlier: &Model) -> Result<Self> {
        self.refuse_conflicts_with(earlier)?;
        let mut settings = self.clone();
        settings.regression = earlier.is_regression();
        settings.loss = Some(earlier.loss);
        settings.min_precision = self
            .min_precision
            .or(earlier.threshold.map(|own| own.precision));
        settings.no_intercept |= earlier.training.no_intercept;
        if earlier.training.is_positive_chosen && earlier.task.is_binary() {
            settings.positive = Some(earlier.labels()[1].clone());
        }
        if self.max_weights.is_none() && !self.keep_all {
            settings.max_weights = earlier.training.max_weights;
        }
        Ok(settings)
    }

    fn refuse_conflicts_with(&self, earlier: &Model) -> Result<()> {
        let conflict = |setting, has: String| Err(Fault::ConflictsWithModel { setting, has });

        // They would hold for the distance from the model, and not for the weights.
        for (setting, value) in [(Setting::X0, self.x0), (Setting::Bound, self.bound)] {
            if value.is_some() {
                return Err(Fault::Exclusive(setting, Setting::From));
            }
        }
        if self.regression && !earlier.is_regression() {
            return conflict(Setting::Regression, "classes".into());
        }
        if let Some(setting) = self
            .setting_for_classes()
            .filter(|_| earlier.is_regression())
        {
            return Err(Fault::NotForRegression(setting));
        }
        if self.loss.is_some_and(|loss| loss != earlier.loss) {
            return conflict(Setting::Loss, format!("the {} loss", earlier.loss.name()));
        }
        if self.no_intercept && earlier.classifiers.iter().any(|own| own.intercept != 0.0) {
            return conflict(Setting::NoIntercept, "intercepts".into());
        }
        if self.multilabel && !matches!(earlier.task, Task::Multilabel { .. }) {
            return conflict(Setting::Multilabel, "one label for each row".into());
        }
        match &self.positive {
            Some(_) if !earlier.task.is_binary() => {
                conflict(Setting::Positive, "a classifier for each label".into())
            }
            Some(label) if labels::find(earlier.labels(), label) != Some(1) => {
                let has = format!("the positive label `{}`", earlier.labels()[1]);
                conflict(Setting::Positive, has)
            }
            _ => Ok(()),
        }
    }
}

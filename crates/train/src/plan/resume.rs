//! A stored plan, taken up again.

use irsmd_core::wording::Setting;
use irsmd_data::Dataset;
use irsmd_model::Model;

use super::types::{Plan, Trajectory};
use crate::fault::{Fault, Result};
use crate::rows::{Prior, RowKeys, RowWeights, Targets, TrainingRows};
use crate::settings::Settings;

impl Trajectory {
    /// The rows as the stored run saw them.
    pub(crate) fn source<'a>(
        &self,
        data: &'a Dataset,
        earlier: Option<&'a Model>,
    ) -> Result<TrainingRows<'a>> {
        let detected = self.lanes.iter().map(|lane| lane.label).collect();
        let targets = match self.units {
            Some(units) => Targets::of_numbers(self.labels.concat(), units, data),
            None => Targets::new(self.task, self.labels.clone(), detected, data),
        };
        let mut weights = None;
        if let Some(draws) = self.draws {
            weights = RowWeights::of(data, &targets, self.settings.class_weight.as_ref())?;
            if let Some(weights) = &mut weights {
                weights.draws = draws;
            }
        }
        Ok(TrainingRows {
            data,
            prior: earlier
                .map(|model| Prior::new(model, data, &targets))
                .transpose()?,
            targets,
            weights,
            keys: RowKeys::of(data),
        })
    }
}

impl Plan {
    /// The plan of a checkpoint at `step`, with the length and the pruning that `given` asks for.
    pub(crate) fn resumed(
        mut self,
        step: u64,
        data: &Dataset,
        valid: Option<&Dataset>,
        given: &Settings,
    ) -> Result<Self> {
        let trajectory = &self.trajectory;
        if trajectory.fingerprint != data.fingerprint()
            || trajectory.problem.columns != data.features().names.len()
        {
            return Err(Fault::OtherData);
        }
        refuse_conflicts(given, trajectory)?;
        let epoch = trajectory.draws.map_or(data.rows(), |draws| draws as usize);
        if let Some(steps) = given.length(epoch)? {
            self.steps = steps;
        }
        if self.steps < step {
            return Err(Fault::CheckpointPastTheEnd {
                step,
                asked: self.steps,
            });
        }
        if self.validation_fingerprint.is_some()
            && self.validation_fingerprint != valid.map(Dataset::fingerprint)
        {
            return Err(Fault::OtherValidationRows);
        }
        if given.keep_all || given.max_weights.is_some() {
            self.keep_all = given.keep_all;
            self.max_weights = given.max_weights;
        }
        Ok(self)
    }
}

fn refuse_conflicts(given: &Settings, trajectory: &Trajectory) -> Result<()> {
    let stored = Settings {
        mirror_map: Some(trajectory.mirror_map()),
        strength: trajectory.settings.strength.or(Some(1.0)),
        ..trajectory.settings.clone()
    };
    let stored = stored.values();
    for (key, value) in given.values() {
        let earlier = stored
            .iter()
            .find(|(other, _)| *other == key)
            .map(|(_, value)| value);
        if earlier != Some(&value) {
            return Err(Fault::ConflictsWithCheckpoint {
                setting: Setting::Keyed(key),
                stored: earlier.map(ToString::to_string),
                given: value.to_string(),
            });
        }
    }
    Ok(())
}

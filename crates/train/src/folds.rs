//! Cross-validation.

use irsmd_data::{Dataset, SeenIndices};
use irsmd_model::Metrics;

use crate::held::Fold;
use crate::plan::{Path, Plan};
use crate::side::Workshop;
use crate::{Error, Event, Result, refit};

/// For each of `count` parts of the rows, the scores of a model that follows `plan` on the other
/// parts.
pub(crate) fn cross_validate(
    count: u32,
    plan: &Plan,
    data: &Dataset,
    workshop: &mut Workshop<'_, '_>,
) -> Result<Vec<Metrics>> {
    if count < 2 || count as usize > data.rows() {
        return Err(Error::Settings(format!(
            "--folds takes 2 to the number of rows, {}",
            data.rows()
        )));
    }
    let score = |number| {
        workshop.tell(Event::Stage("cross-validating"));
        let fold = Fold::always(number, count);
        let path = Path {
            held: Some(fold),
            ..plan.path.clone()
        };
        let mut classifiers = workshop.side_run(&path, plan.steps, plan.tail(), None)?;
        if let Some(size) = plan.max_weights {
            classifiers = refit::shrink(classifiers, size, &path, workshop)?;
        }
        Ok(plan
            .model(classifiers, plan.steps, None, data, SeenIndices::default())
            .evaluate(&fold.copy(data)?)?)
    };
    (0..count).map(score).collect()
}

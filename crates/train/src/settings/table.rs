//! Every setting of a run. Its documentation is also the help of its flag.

use irsmd_core::Loss;

use super::definition::{Definition, Group};
use super::kinds::{ClassWeight, MirrorMap, Penalty, Sampling};
use super::value::{Field, Value};

macro_rules! settings {
    ($(
        $(#[doc = $doc:literal])+
        $field:ident: $type:ty = $key:literal in $group:ident $(.$detail:ident($($argument:expr)?))*;
    )*) => {
        /// The settings of a run. What is left open comes from the data, or from the checkpoint
        /// that is resumed.
        #[derive(Clone, Debug, Default, PartialEq)]
        #[non_exhaustive]
        pub struct Settings {
            $($(#[doc = $doc])+ pub $field: $type,)*
        }

        /// For the front ends.
        #[doc(hidden)]
        impl Settings {
            /// Each setting, in the order in which they print.
            pub const DEFINITIONS: &[Definition] = &[$(
                Definition::new($key, concat!($($doc),+), <$type>::KIND, Group::$group)
                    $(.$detail($($argument)?))*,
            )*];

            /// The definition with this `key`.
            pub fn definition(key: &str) -> Option<&'static Definition> {
                Self::DEFINITIONS.iter().find(|own| own.key == key)
            }

            /// None unless the setting with this `key` is set.
            pub fn get(&self, key: &str) -> Option<Value> {
                match key {
                    $($key => self.$field.to_value(),)*
                    _ => None,
                }
            }

            /// None if there is no such `key`, or it does not take this `value`.
            #[must_use]
            pub fn set(&mut self, key: &str, value: Value) -> Option<()> {
                match key {
                    $($key => self.$field = Field::from_value(value)?,)*
                    _ => return None,
                }
                Some(())
            }
        }
    };
}

settings! {
    /// Keep at most this many weights, intercepts aside, and refit them.
    max_weights: Option<usize> = "max-weights" in Main.takes("K").excludes("keep-all").may_change_on_resume();
    /// Choose the penalties, the length and the kinds of terms on held-out rows, then train on all:
    /// slower, and often more accurate and larger.
    tune: bool = "tune" in Main;
    /// Keep the probability from which this share of the answers is right, and decline below it.
    min_precision: Option<f64> = "min-precision" in Main.takes("P").excludes("no-calibration");
    /// The label is a number to predict. Fractions that are plainly scores need no flag.
    regression: bool = "regression" in Main.excludes("classification");
    /// The labels are classes, even if they look like scores.
    classification: bool = "classification" in Learning;
    /// The loss of a row (default: squared-hinge; for regression squared, and absolute resists outliers).
    loss: Option<Loss> = "loss" in Learning;
    /// Multiply the default penalty. More gives a smaller, smoother model, or in an update one that
    /// stays nearer to the earlier model (default: 1).
    strength: Option<f64> = "strength" in Main.takes("X");
    /// The first step size. With lambda0 too, the schedule and the sampling are the paper's exactly.
    gamma0: Option<f64> = "gamma0" in Paper;
    /// The first penalty; gamma0 * lambda0 must not pass 1/mu.
    lambda0: Option<f64> = "lambda0" in Paper;
    /// Between 0 and 0.5: steps fall as k^-(0.5 + delta/2), penalties as k^-(0.5 - delta) (default: 0.1).
    delta: Option<f64> = "delta" in Paper;
    /// The penalty is |x|_1 + (mu/2) |x|^2.
    mu: Option<f64> = "mu" in Paper;
    /// The paper's r, below 1: iterates are averaged with the weights gamma^r (default: -3).
    average_power: Option<f64> = "average-power" in Paper.takes("R");
    /// Where every weight starts (default: 0).
    x0: Option<f64> = "x0" in Paper;
    /// Keep every weight within this distance of zero.
    bound: Option<f64> = "bound" in Paper;
    /// The whole penalty at each step, or its share on a second row (default: exact).
    penalty: Option<Penalty> = "penalty" in Paper;
    /// How rows are drawn (default: shuffle; iid under the paper's schedule; blocks if the data will
    /// not fit in memory).
    sampling: Option<Sampling> = "sampling" in Paper;
    /// The distance that steps are taken in (default: diagonal; euclidean if gamma0, lambda0, mu, x0
    /// or a bound is given).
    mirror_map: Option<MirrorMap> = "mirror-map" in Paper.takes("MAP");
    /// Passes over the rows (default: from the data).
    epochs: Option<f64> = "epochs" in Length.takes("E").excludes("steps").may_change_on_resume();
    /// Steps, each on one row.
    steps: Option<u64> = "steps" in Length.takes("N").may_change_on_resume();
    /// Chooses the order of the rows (default: 1).
    seed: Option<u64> = "seed" in Length.takes("S");
    /// Learn this label against the rest.
    positive: Option<String> = "positive" in Learning.takes("LABEL");
    /// How much the rows of each class count: `balanced`, or weights by label such as spam=5,ham=1.
    class_weight: Option<ClassWeight> = "class-weight" in Learning.takes("WEIGHTS");
    /// Learn every label by itself, even if no row has several or some label has no row.
    multilabel: bool = "multilabel" in Learning.excludes("positive");
    /// Stop once the loss on the validation rows, or on rows held out for it, has not fallen for this
    /// many checks.
    patience: Option<u32> = "patience" in Length.takes("N");
    /// Hold out no rows for the estimate and the probabilities, which then follow the usual curve of
    /// the loss.
    no_calibration: bool = "no-calibration" in Learning;
    /// With many labels, still show every row to every label: far slower.
    no_shortlist: bool = "no-shortlist" in Learning;
    /// Leave out the intercept.
    no_intercept: bool = "no-intercept" in Learning;
    /// Keep the exact average, unpruned.
    keep_all: bool = "keep-all" in Learning.may_change_on_resume();
    /// Also report scores from cross-validation with this many folds.
    folds: Option<u32> = "folds" in Learning.takes("K").may_change_on_resume();
    /// The memory for the weights: megabytes as a flag, bytes as a field. Labels that do not fit are
    /// trained in batches, with the same result (default: half the memory).
    memory: Option<u64> = "memory" in Length.in_megabytes().may_change_on_resume();
}

use irsmd_data::{Dataset, Features, NO_COLUMN, Names, SeenIndices};
use irsmd_solver::Loss;
use serde::{Deserialize, Serialize};

use crate::{Calibration, Scorer};

/// How scores become labels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Task {
    /// One classifier, for the second of two labels.
    TwoClasses,
    /// As `TwoClasses`, where the first label stands for every row without the second.
    OneAgainstRest,
    /// A classifier for each label; the best score wins.
    Multiclass,
    /// A classifier for each label; all above their thresholds win.
    Multilabel {
        /// If none is above its threshold, the best wins: every training row had a label.
        at_least_one: bool,
    },
}

impl Task {
    /// Whether a single classifier decides between two labels.
    pub fn is_binary(self) -> bool {
        matches!(self, Self::TwoClasses | Self::OneAgainstRest)
    }
}

/// One label against the rest.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Classifier {
    /// The columns with a weight, rising.
    pub columns: Vec<u32>,
    /// None is zero.
    pub weights: Vec<f32>,
    /// Added to every score.
    pub intercept: f32,
    /// In a multilabel model, the score above which the label is given.
    pub threshold: f32,
}

impl Classifier {
    /// The columns with their weights.
    pub fn entries(&self) -> impl Iterator<Item = (u32, f32)> + '_ {
        self.columns
            .iter()
            .copied()
            .zip(self.weights.iter().copied())
    }
}

/// All of a model but its columns and weights.
#[derive(Clone, Debug, PartialEq)]
pub struct Description {
    /// How scores become labels.
    pub task: Task,
    /// In sort order; of two, the negative comes first.
    pub labels: Vec<String>,
    /// `F`
    pub loss: Loss,
    /// The weight of the squares in `h`.
    pub mu: f64,
    /// How scores become probabilities.
    pub calibration: Calibration,
    /// The steps that were taken.
    pub step: u64,
    /// The settings of the run, by flag name, for people to read.
    pub settings: Vec<(String, String)>,
}

/// A trained linear classifier, with all that it needs to read new input.
#[derive(Clone, Debug, PartialEq)]
pub struct Model {
    pub(crate) description: Description,
    pub(crate) features: Features,
    pub(crate) seen: SeenIndices,
    pub(crate) classifiers: Vec<Classifier>,
}

impl Model {
    /// The labels, in sort order. Of two classes, the second is the positive one.
    pub fn labels(&self) -> &[String] {
        &self.description.labels
    }

    /// The number of non-zero weights, intercepts aside.
    pub fn nonzeros(&self) -> usize {
        self.classifiers
            .iter()
            .map(|classifier| classifier.weights.len())
            .sum()
    }

    /// `h(x) = ‖x‖₁ + (μ/2)‖x‖²`, over the weights of all labels.
    pub fn penalty(&self) -> f64 {
        let weights = self
            .classifiers
            .iter()
            .flat_map(|classifier| &classifier.weights)
            .map(|&x| f64::from(x));
        weights.fold(0.0, |sum, x| {
            sum + x.abs() + self.description.mu / 2.0 * x * x
        })
    }

    /// The columns and the recipe. New text must be read like them.
    pub fn features(&self) -> &Features {
        &self.features
    }

    /// The predicted labels of each row, best first.
    ///
    /// Fails if `data` was made with another recipe.
    pub fn predict(&self, data: &Dataset) -> irsmd_data::Result<Vec<Vec<&str>>> {
        let (scorer, mut scores, mut chosen) =
            (Scorer::for_data(self, data)?, Vec::new(), Vec::new());
        let labels_of = |row| {
            scorer.score(row, &mut scores);
            self.choose(&scores, &mut chosen);
            chosen
                .iter()
                .map(|&label| self.labels()[label as usize].as_str())
                .collect()
        };
        Ok(data.iter().map(labels_of).collect())
    }

    /// The scores of each row: one for the positive of two classes, else one for each label.
    ///
    /// Fails if `data` was made with another recipe.
    pub fn scores(&self, data: &Dataset) -> irsmd_data::Result<Vec<Vec<f64>>> {
        let scorer = Scorer::for_data(self, data)?;
        let scores_of = |row| {
            let mut scores = Vec::new();
            scorer.score(row, &mut scores);
            scores
        };
        Ok(data.iter().map(scores_of).collect())
    }

    /// As [`scores`](Self::scores), as probabilities.
    pub fn probabilities(&self, data: &Dataset) -> irsmd_data::Result<Vec<Vec<f64>>> {
        let mut all = self.scores(data)?;
        all.iter_mut().for_each(|scores| self.calibrate(scores));
        Ok(all)
    }
}

/// For the other crates of irsmd.
#[doc(hidden)]
impl Model {
    /// A model from classifiers over the columns of `features`. Indices without a weight are left
    /// out; terms stay, since the length of a row depends on them all.
    pub fn new(
        description: Description,
        features: &Features,
        seen: SeenIndices,
        mut classifiers: Vec<Classifier>,
    ) -> Self {
        if matches!(features.names, Names::Terms(_)) {
            return Self {
                description,
                features: features.clone(),
                seen,
                classifiers,
            };
        }
        let (used, new_number) = used_columns(&classifiers, features.names.len());
        let columns = classifiers
            .iter_mut()
            .flat_map(|classifier| &mut classifier.columns);
        columns.for_each(|column| *column = new_number[*column as usize]);
        Self {
            description,
            features: features.select(&used),
            seen,
            classifiers,
        }
    }

    /// Gives the labels new `names`, in their order, and adds to the listed settings.
    pub fn relabel(&mut self, names: Vec<String>, settings: Vec<(String, String)>) {
        assert_eq!(names.len(), self.labels().len());
        self.description.labels = names;
        self.description.settings.extend(settings);
    }

    /// All but the columns and weights.
    pub fn description(&self) -> &Description {
        &self.description
    }

    /// One for two classes, else one for each label.
    pub fn classifiers(&self) -> &[Classifier] {
        &self.classifiers
    }

    /// Each classifier with the label that it detects.
    pub fn labelled_classifiers(&self) -> impl Iterator<Item = (&str, &Classifier)> {
        let detected = &self.labels()[usize::from(self.description.task.is_binary())..];
        detected.iter().map(String::as_str).zip(&self.classifiers)
    }

    /// The LIBSVM indices that training saw.
    pub fn seen(&self) -> &SeenIndices {
        &self.seen
    }

    /// Turns the scores of a row into probabilities.
    pub fn calibrate(&self, scores: &mut [f64]) {
        self.description
            .calibration
            .apply(self.description.task, scores);
    }

    /// Puts the predicted labels into `chosen`, best first.
    #[inline]
    pub fn choose(&self, scores: &[f64], chosen: &mut Vec<u32>) {
        chosen.clear();
        if let Task::Multilabel { at_least_one } = self.description.task {
            let above = |&label: &u32| {
                scores[label as usize] > self.classifiers[label as usize].threshold.into()
            };
            chosen.extend((0..scores.len() as u32).filter(above));
            chosen
                .sort_by(|&left, &right| scores[right as usize].total_cmp(&scores[left as usize]));
            if !at_least_one || !chosen.is_empty() {
                return;
            }
        }
        chosen.push(self.best(scores));
    }

    /// Puts the `count` best labels into `chosen`, best first.
    pub fn top(&self, scores: &[f64], count: usize, chosen: &mut Vec<u32>) {
        chosen.clear();
        if self.description.task.is_binary() {
            return chosen.extend(
                [self.best(scores), 1 - self.best(scores)]
                    .into_iter()
                    .take(count),
            );
        }
        let better = |left: &u32, right: &u32| {
            scores[*right as usize]
                .total_cmp(&scores[*left as usize])
                .then(left.cmp(right))
        };
        chosen.extend(0..scores.len() as u32);
        if count < chosen.len() {
            chosen.select_nth_unstable_by(count, better);
            chosen.truncate(count);
        }
        chosen.sort_unstable_by(better);
    }

    /// The label with the best score; the first, of equals.
    #[inline]
    pub fn best(&self, scores: &[f64]) -> u32 {
        if self.description.task.is_binary() {
            return u32::from(scores[0] > 0.0);
        }
        (1..scores.len()).fold(0, |best, label| {
            if scores[label] > scores[best] {
                label
            } else {
                best
            }
        }) as u32
    }
}

/// The columns in which some classifier has a weight, and for each of all `count` columns its place
/// among those.
pub fn used_columns(classifiers: &[Classifier], count: usize) -> (Vec<u32>, Vec<u32>) {
    let mut place = vec![NO_COLUMN; count];
    classifiers
        .iter()
        .flat_map(|classifier| &classifier.columns)
        .for_each(|&column| place[column as usize] = 0);
    let used: Vec<u32> = (0..count as u32)
        .filter(|&column| place[column as usize] == 0)
        .collect();
    used.iter()
        .zip(0..)
        .for_each(|(&column, number)| place[column as usize] = number);
    (used, place)
}

//! Every tuned number of irsmd. `docs/method.md` shows the rules in which they stand.
//!
//! `n` is the number of rows, `ρ²` their mean squared norm, and `K` the number of classifiers, but
//! at least 2. Step sizes and penalties are those at the end of a run of the default length.

use std::sync::LazyLock;

macro_rules! constants {
    ($($(#[doc = $doc:literal])+ $name:ident = $value:literal,)*) => {
        /// The tuned numbers.
        pub struct Constants {
            $($(#[doc = $doc])+ pub $name: f64,)*
        }

        impl Constants {
            const DEFAULT: Self = Self { $($name: $value as f64,)* };

            #[cfg(any(test, feature = "ablation"))]
            fn by_name(&mut self) -> Vec<(&'static str, &mut f64)> {
                vec![$((stringify!($name), &mut self.$name),)*]
            }
        }
    };
}

constants! {
    // Length

    /// The epochs of a run with one classifier.
    two_class_epochs = 2,
    /// The epochs of a run with several.
    epochs = 3,
    /// Less work than this is lengthened, to the geometric mean of an epoch's work and this.
    least_work = 1.5e8,
    /// The same, with one classifier.
    two_class_least_work = 1.5e7,
    /// Work counts entries. Drawing a row costs as much as so many.
    work_per_draw = 20,

    // Schedule

    /// The paper's `δ`.
    delta = 0.1,
    /// The paper's `r`. The average must forget the early iterates.
    average_power = -3,
    /// A run is so many offsets long, so its step size falls to about a third.
    offsets_per_run = 8,
    /// `γ·ρ²`
    step = 0.4,
    /// It is at most this times `√(columns/steps)`. With few columns, noise is most of the error.
    few_column_step = 3,
    /// The intercept's step over the others, times `1/ρ²`. With few columns it is `1/columns`.
    intercept_rate = 0.04,
    /// The logistic loss is flatter, so its steps are so many times as long,
    logistic_step = 8.3,
    /// and its penalties so many times as strong.
    logistic_penalty = 0.35,

    // Penalties

    /// `λ·n/ρ`, the strength of `‖x‖₁`, where each class has many rows.
    l1 = 0.32,
    /// Many rows, for a class. Below that, ℓ₁ falls.
    l1_rows = 10_000,
    /// The power by which it falls.
    l1_power = 0.5,
    /// The least that it falls to.
    least_l1 = 0.04,
    /// Many rows, for a class of texts. Pairs and prefixes are weak alone, so ℓ₁ has to wait.
    text_l1_rows = 75_000,
    /// Below that, ℓ₁ falls by this power,
    text_l1_power = 1.25,
    /// but not below this.
    least_text_l1 = 0.004,
    /// ℓ₁ for multilabel data, in which most labels are rare.
    multilabel_l1 = 0.085,
    /// `λ·μ·n/ρ²`, the strength of `‖x‖²/2`, for two classes.
    l2 = 0.4,
    /// It is multiplied by `2/K` to this power, since each class has fewer rows to outweigh it.
    l2_power = 0.2,

    // Columns and rows

    /// The rows that a column is taken to have seen already, in the classes' usual mix.
    evidence_prior = 2,
    /// In dense data a column's presence says next to nothing, so `ē` is at least this.
    least_mean_evidence = 0.1,
    /// The scale of a pair of words, over a word's. It repeats what the words say.
    pair_share = 0.8,
    /// The same for a prefix.
    prefix_share = 0.7,
    /// The same for a suffix.
    suffix_share = 0.5,
    /// The same for an inner run of a word.
    inner_share = 0.4,
    /// The same for a character n-gram.
    characters_share = 0.5,
    /// A column is out of scale if its entries are so many times the typical one, or as much less.
    scale_band = 4,
    /// Such columns are scaled, if they make the sum of all squares so many times as large.
    dominance = 4,
    /// Rows whose mean squared norm is this near to 1 have been divided by their length.
    unit_norm_slack = 0.1,
    /// Rows with more than this share of the columns are dense.
    dense_share = 0.5,
    /// Weights may lengthen an epoch to so many draws for each row,
    most_draws_per_row = 4,
    /// or to so many in all.
    affordable_draws = 2e6,
    /// `ρ²` is measured on so many rows.
    norm_sample_rows = 2048,
    /// Of those, the largest one in so many may have wild entries.
    outlier_one_in = 100,
    /// Their squared norms count for at most so many times the next largest.
    outlier_cap = 4,
    /// Added to `‖z‖²/ρ²` in a row's margin, so that an empty row has one too.
    row_margin_floor = 0.1,
    /// Data that needs more than this share of the memory is drawn by blocks.
    memory_share = 0.75,

    // A table's other columns
    /// The value of a category's entry, and the sum of a number's two.
    column_value = 0.5,
    /// The root mean square of the norm of a centred vector.
    vector_norm = 6,
    /// A number's effect may bend at so many quantiles,
    quantiles = 9,
    /// from this one to its mirror image.
    outer_quantile = 0.005,
    /// A column gives the label away if, sorted by it, labels change less than this share as often as by chance.
    leak_share = 0.05,

    // Vocabulary
    /// Past so many terms, those in a single row are dropped. They double the model and teach little.
    small_vocabulary = 200_000,
    /// Past that, a compact model's text keeps the commonest terms, so many for each row.
    terms_per_row = 8,

    // Labels that are no classes
    /// From so many labels on, they may be ids.
    least_id_labels = 8,
    /// They are, if they number more than this share of the rows.
    id_share = 0.75,
    /// With more than so many fractions among them, labels may be scores.
    most_fraction_labels = 20,
    /// They are, if they number more than this share of the rows,
    measurement_share = 0.1,
    /// or if they take this share of the places in their range.
    filled_share = 0.4,

    // Regression
    /// The step size over that of two classes.
    regression_step = 0.33,
    /// In a column's evidence, a target counts as at most so many standard deviations from the center.
    farthest_target = 3,

    // Rare labels

    /// The rows of a label with fewer than so many count more,
    boosted_rows = 300,
    /// by this power of the shortfall.
    boost_power = 0.15,
    /// The probability from which a multilabel model gives a common label.
    common_threshold = 0.45,
    /// And the one for the rarest labels.
    rare_threshold = 0.23,
    /// A label with so many rows is halfway between them.
    threshold_rows = 100,

    // Size

    /// The share of the squared importance that pruning drops, without any ℓ₁.
    tail = 1.5e-3,
    /// So many times ℓ₁ is added to that.
    tail_per_l1 = 0.01,
    /// With fewer columns than this, the share shrinks alike. Such a model is small already.
    tail_columns = 1000,
    /// A text model keeps at most so many weights for each row, times `ln K`,
    budget_per_row = 4.5,
    /// or so many in all.
    least_budget = 160_000,
    /// A multilabel model gets this share of the first number. It loses little by that.
    multilabel_budget = 0.5,
    /// On the way to a size, the first cut keeps so many times as many weights.
    first_pruning = 1.5,
    /// The length of the refit after it, over the run's.
    first_refit = 0.6,
    /// The length of the last refit.
    last_refit = 0.8,
    /// Pruned rows are shorter, so a refit's steps are so many times as long.
    refit_step = 4,
    /// Its ℓ₂ over the run's.
    refit_l2 = 0.6,
    /// Its `r`. A short run's average must leave its start behind.
    refit_average_power = -4,

    // Incremental training

    /// A column is among the new rows partly by luck. So many of its rows say nothing of the earlier ones.
    count_discount = 0.75,
    /// A column's scale falls by this power of all its rows over its new ones.
    firmness = 0.25,
    /// ℓ₂ rises by this times the earlier rows for each numbered column.
    l2_per_prior_row = 0.15,
    /// The earlier rows' mean must keep its scores. It has the weight of this share of those rows,
    anchor_share = 0.5,
    /// and takes a step so often in each epoch.
    anchors_per_epoch = 32,
    /// New rows lean to a label if its share among them is so much higher than it was.
    leaning_share = 0.25,
    /// The filter of a model's learned rows has at most so many bits for each row,
    filter_bits_per_row = 8,
    /// and at most so many for each weight,
    filter_bits_per_weight = 2,
    /// but any model may have so many.
    least_filter_bits = 1024,
    /// A filter with a larger share of its bits set tells too little to be kept.
    most_filter_fill = 0.8,
    /// Rows are among the learned ones if they match the filter so many standard errors above chance.
    overlap_errors = 4,
    /// An update's solvers take at most so many megabytes at a time, if a block of labels fits in that.
    update_megabytes = 128,

    // A teacher
    /// The norm of the teacher's vectors, beside the terms of its texts.
    teacher_vector_norm = 48,
    /// The slope of the softmax that makes shares of the teacher's scores.
    teacher_sharpness = 3,
    /// A text is taught with at most so many labels,
    most_taught_labels = 3,
    /// and none whose odds against the best are lower than this.
    least_taught_odds = 0.1,
    /// Without unlabelled texts, the teacher labels so many common words,
    taught_words = 8000,
    /// each with this share of a row's weight.
    word_weight = 0.3,
    /// The words become fewer as the texts become more, and so many texts need none.
    enough_unlabelled = 4000,
    /// The student's cross-validation ends once so many rows are scored.
    enough_judging_rows = 600,

    // Hold-out rows

    /// One distinct row in so many is held out, for the estimate and the calibration.
    holdout_one_in = 20,
    /// Small data gives more, up to so many rows,
    enough_holdout_rows = 300,
    /// but at most one in so many.
    densest_holdout = 8,
    /// Fewer rows than this would say nothing, so none are held.
    least_holdout_rows = 10,
    /// No more are held than this,
    most_holdout_rows = 3000,
    /// nor more than give so many scores.
    most_holdout_scores = 8e6,
    /// One row in so many is not missed. So few never join the run.
    spared_one_in = 100,
    /// A search or patience is judged on one row in so many,
    validation_one_in = 5,
    /// and on about so many at most.
    most_validation_rows = 30_000,
    /// With patience, a run may be so many times the default length.
    patient_length = 10,
    /// It is checked so often in each default length.
    patient_checks = 4,
    /// A loss must fall by this share to count as falling.
    least_gain = 1e-3,
    /// Without hold-out rows, a hinge's score times this is taken for the log-odds.
    usual_slope = 3,
    /// Among several classes, the calibration has its knee at this score of a hinge.
    knee_score = -0.6,
    /// How hard a multilabel calibration's offset is pulled toward 0.
    offset_pull = 0.1,

    // Reviewing labels
    /// An audit lists a row if its label is less than so many times as likely as the best one,
    suspect_odds = 0.25,
    /// or if the probability of one of several labels is off by more than this,
    suspect_multilabel_doubt = 0.95,
    /// or if its number is off by so many times the RMSE.
    suspect_errors = 3,
    /// Two labels are hardly told apart if this share of their rows is swapped.
    confused_share = 0.33,
    /// Rows are near copies if they share so much of their features.
    near_copy_share = 0.6,

    // The search

    /// A search that nobody asked for needs so many distinct rows to judge by.
    least_search_rows = 1000,
    /// It is left out past so many entries, where it would be felt.
    most_search_entries = 1e6,
    /// Its length, over the run's.
    search_length = 0.5,
    /// Its candidates for ℓ₂ are this far apart.
    l2_stride = 2,
    /// Tuning's candidates for ℓ₁ are this far apart.
    l1_stride = 5,
    /// A thorough run is so many times as long,
    thorough_length = 2,
    /// and pruning drops this share of what it would.
    thorough_tail = 0.02,

    // Rounds

    /// Fewer rows are stepped in a few milliseconds anyway.
    least_round_rows = 16_000,
    /// Combining visits every column, so a part's round has so many entries for each,
    round_entries_per_column = 6,
    /// and so many in all. Shorter rounds are lost in waking the threads.
    least_round_entries = 200_000,
    /// `P` parts need this times `√P` rounds to be as accurate as one.
    rounds_per_sqrt_parts = 6,
    /// The share of a row's entries that are taken to move with each one.
    coupling = 0.3,
    /// They are at least so many.
    least_coupling = 2,
    /// A round's loss is a setback if it is so many times the one before.
    setback = 1.05,
    /// It must also be higher by so many standard errors.
    setback_errors = 3,
    /// A setback multiplies the coupling by this.
    setback_coupling = 4,
    /// On a cluster, a round's loss is measured at its start, on so many rows of each part.
    probed_rows = 1000,
    /// A cluster holds no rows out if copies make them so many times as many as planned.
    oversize_holdout = 3,
    /// A cluster's rounds are dear, so there are only this times `√P`, and one more.
    cluster_rounds_per_sqrt_parts = 1.5,
    /// `r` on a cluster, whose early rounds are far off.
    cluster_average_power = -12,
    /// With `P` parts on a cluster, `c = min(1, √(P / many_parts))`.
    many_parts = 16,
    /// Parts that seldom meet learn the same things, so the run is `1 + parallel_length·c` times as long.
    parallel_length = 2,
    /// Few iterates make up the average, so the step size is multiplied by `parallel_step·c`.
    parallel_step = 0.7,

    // Shortlists

    /// With fewer labels, a shortlist would hold most rows anyway.
    least_shortlist_labels = 65,
    /// With less work than this in an epoch, every label sees every row.
    least_shortlist_work = 5e7,
    /// A row is shown to the blocks of `√blocks` labels that it could be confused with, but at most
    /// so many.
    confusions = 12,
    /// A block also samples one row in this times `√blocks`.
    sample_per_sqrt_blocks = 1.25,
    /// A sampled row stands for at most so many.
    most_sampled_weight = 20,
    /// Its step is as many times as long, so all steps are divided by this power of that.
    sampled_step_power = 0.7,
    /// Nearly every row is a negative one, so a logistic intercept starts here.
    logistic_first_intercept = -6,
    /// A label's mean row keeps so many columns,
    profile_columns = 2048,
    /// and a column counts for the so many labels in which it is strongest.
    labels_per_column = 16,
    /// So many rows of a label show which others belong in its block.
    grouping_rows = 32,
}

/// The numbers that are in force.
pub static TABLE: LazyLock<Constants> = LazyLock::new(Constants::in_force);

impl Constants {
    #[cfg(not(feature = "ablation"))]
    fn in_force() -> Self {
        Self::DEFAULT
    }

    /// A build for experiments takes others from `IRSMD_CONSTANTS=name=value,...`.
    #[cfg(feature = "ablation")]
    fn in_force() -> Self {
        let mut table = Self::DEFAULT;
        let given = std::env::var("IRSMD_CONSTANTS").unwrap_or_default();
        for pair in given.split_terminator(',') {
            let (name, value) = pair.split_once('=').expect("give name=value");
            let found = table.by_name().into_iter().find(|(own, _)| *own == name);
            let (_, constant) = found.expect("no constant has this name");
            *constant = value.parse().expect("give a number");
        }
        table
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_manual_has_each_constant_with_its_value() {
        let manual = include_str!("../../../docs/method.md")
            .replace(',', "")
            .replace('−', "-");
        let mut table = Constants::DEFAULT;
        for (name, value) in table.by_name() {
            let row = format!("| `{name}` | {value} |");
            assert!(manual.contains(&row), "docs/method.md lacks {row}");
        }
    }
}

//! The default numbers, as smooth functions of the data. They do not depend on its units.

use irsmd_constants::TABLE;
use irsmd_core::Task;
use irsmd_solver::lazy::{MAX_LANES, RowMargins};
use irsmd_solver::{Link, Loss};

use super::choices::Choice;
use super::survey::Survey;
use super::types::Shortlist;

pub(super) fn blocks(survey: &Survey) -> f64 {
    survey.classifiers().div_ceil(MAX_LANES) as f64
}

/// Of an epoch in which every label sees every row.
pub(super) fn work(survey: &Survey) -> f64 {
    survey.epoch() * (survey.row_length() + TABLE.work_per_draw) * blocks(survey)
}

/// The default length. Little work is lengthened, but never past that of more work.
pub(super) fn epochs(survey: &Survey) -> f64 {
    let (epochs, least_work) = if survey.task.is_binary() || survey.units.is_some() {
        (TABLE.two_class_epochs, TABLE.two_class_least_work)
    } else {
        (TABLE.epochs, TABLE.least_work)
    };
    let on_a_cluster = 1.0 + TABLE.parallel_length * parallelism(survey).unwrap_or(0.0);
    // The geometric mean of an update's own work and that of all rows so far. By its own, many small
    // updates would be slow; by all, a few corrections would get too few steps.
    let counted_work = work(survey) / survey.new_share().sqrt();
    (epochs * on_a_cluster).max((least_work / counted_work).sqrt())
}

/// `γ·ρ²`
pub(super) fn step(survey: &Survey, loss: Loss, shortlist: Option<Shortlist>) -> f64 {
    let columns_per_step = survey.columns as f64 / (epochs(survey) * survey.epoch());
    let mut step = TABLE
        .step
        .min(TABLE.few_column_step * columns_per_step.sqrt());
    if let Some(parallelism) = parallelism(survey) {
        step *= TABLE.parallel_step * parallelism;
    }
    step *= match loss.link() {
        Link::Linear => 1.0,
        Link::Logit => TABLE.logistic_step,
    };
    if loss.is_for_regression() {
        step *= TABLE.regression_step;
    }
    if let Some(shortlist) = shortlist {
        step /= shortlist.sampled_weight().powf(TABLE.sampled_step_power);
    }
    step
}

/// `λ·n/ρ` and `λ·μ·n/ρ²`
pub(super) fn penalties(survey: &Survey, loss: Loss) -> (f64, f64) {
    let mut l2 = TABLE.l2 * (2.0 / survey.classes()).powf(TABLE.l2_power);

    // Where columns are few, none is free for new rows: the earlier ones have settled them all.
    if let Some(columns) = survey.earlier.as_ref().and_then(|earlier| earlier.columns) {
        l2 += TABLE.l2_per_prior_row * survey.prior_rows() / columns;
    }
    let of_the_loss = match loss.link() {
        Link::Linear => 1.0,
        Link::Logit => TABLE.logistic_penalty,
    };
    (l1(survey) * of_the_loss, l2 * of_the_loss)
}

/// Which formula gives ℓ₁.
#[derive(Clone, Copy)]
pub(super) enum L1Rule {
    Multilabel,
    Text,
    Columns,
}

impl L1Rule {
    pub(super) fn choice(self) -> Choice {
        let (outcome, reason) = match self {
            Self::Multilabel => ("fixed", "most labels of multilabel data are rare"),
            Self::Text => (
                "rises late with the rows of a class",
                "pairs and pieces of words are weak alone",
            ),
            Self::Columns => (
                "rises with the rows of a class",
                "few rows cannot show which columns matter",
            ),
        };
        Choice::new("ℓ₁", outcome, reason)
    }
}

pub(super) fn l1_rule(survey: &Survey) -> L1Rule {
    match survey.task {
        Task::Multilabel { .. } => L1Rule::Multilabel,
        _ if survey.is_compact => L1Rule::Text,
        _ => L1Rule::Columns,
    }
}

fn l1(survey: &Survey) -> f64 {
    let (many_rows, power, least) = match l1_rule(survey) {
        L1Rule::Multilabel => return TABLE.multilabel_l1,
        L1Rule::Text => (TABLE.text_l1_rows, TABLE.text_l1_power, TABLE.least_text_l1),
        L1Rule::Columns => (TABLE.l1_rows, TABLE.l1_power, TABLE.least_l1),
    };
    let share = (survey.weighted_rows / survey.classes() / many_rows).min(1.0);
    (TABLE.l1 * share.powf(power)).max(least)
}

/// The intercept's rate over `ρ²`.
pub(super) fn intercept_rate(survey: &Survey) -> f64 {
    let rate = TABLE.intercept_rate.max(1.0 / survey.columns as f64);
    // Every earlier row has a say in it too.
    rate * survey.new_share()
}

/// The share of the squared importance that pruning drops.
pub(super) fn tail(survey: &Survey) -> f64 {
    let share = TABLE.tail + TABLE.tail_per_l1 * l1(survey);
    share * (survey.columns as f64 / TABLE.tail_columns).min(1.0)
}

/// Long texts in many classes would spend most weights on the last fraction of a point. A model
/// that learns further has the budget of all its rows, so it cannot outgrow one that had them at once.
pub(super) fn weight_budget(survey: &Survey) -> Option<usize> {
    let mut budget = TABLE.budget_per_row * survey.classes().ln() * survey.all_rows();
    if matches!(survey.task, Task::Multilabel { .. }) {
        budget *= TABLE.multilabel_budget;
    }
    let budget = budget.max(TABLE.least_budget) as usize;
    match &survey.earlier {
        Some(earlier) if earlier.rows > 0.0 => Some(budget.max(earlier.weights)),
        _ => survey.is_compact.then_some(budget),
    }
}

/// `min(1, √(parts / many_parts))` on a cluster.
fn parallelism(survey: &Survey) -> Option<f64> {
    let parts = survey.cluster?.full_parts;
    Some((parts / TABLE.many_parts).sqrt().min(1.0))
}

/// To three digits, so that a printed setting is the exact one.
pub(super) fn rounded(number: f64) -> f64 {
    format!("{number:.2e}").parse().unwrap_or(number)
}

/// For rows of this mean `squared_norm`.
pub(crate) fn row_margins(squared_norm: f32) -> RowMargins {
    RowMargins::new(squared_norm, TABLE.row_margin_floor as f32)
}

//! From the user's settings and a survey of the data to a plan.

use irsmd_constants::TABLE;
use irsmd_core::Loss;
use irsmd_core::wording::{Setting, Wording};
use irsmd_solver::lazy::Problem;
use irsmd_solver::{Order, Schedule};

use super::choices::Choice;
use super::lanes::{intercepts_of_shares, lanes, thresholds};
use super::rules::{self, rounded};
use super::strategy::{Strategy, validation_one_in};
use super::survey::Survey;
use super::types::{Plan, Rounds, Trajectory};
use crate::fault::Result;
use crate::note::Note;
use crate::rows::{Holdout, NEVER_JOINS, Share};
use crate::settings::{Penalty, Sampling, Settings};

const SEED: u64 = 1;

/// How a plan differs from the default one. A search compares several.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Variation {
    /// Multiplies ℓ₁.
    pub l1: f64,
    /// Multiplies ℓ₂, and divides the step size.
    pub l2: f64,
    /// Longer, and pruned less.
    pub is_thorough: bool,
    /// Multiplies the length, which ends at the same step size and penalty.
    pub length: f64,
}

impl Variation {
    pub(crate) const NONE: Self = Self {
        l1: 1.0,
        l2: 1.0,
        is_thorough: false,
        length: 1.0,
    };
}

pub(crate) struct Planner<'a> {
    survey: &'a Survey,
    pub given: &'a Settings,
    wording: Wording,
    pub strategy: Strategy,
}

impl<'a> Planner<'a> {
    pub(crate) fn new(survey: &'a Survey, given: &'a Settings, wording: Wording) -> Self {
        Self {
            survey,
            given,
            wording,
            strategy: Strategy::decide(survey, given, wording),
        }
    }

    /// A planner of the same data, under other settings.
    pub(crate) fn with<'b>(&self, given: &'b Settings) -> Planner<'b>
    where
        'a: 'b,
    {
        Planner::new(self.survey, given, self.wording)
    }

    /// A search holds out one row in so many.
    pub(crate) fn validation_one_in(&self) -> u32 {
        validation_one_in(self.survey)
    }

    /// The switches that a user would not expect.
    pub(crate) fn notes(&self) -> Vec<Note<'_>> {
        let survey = self.survey;
        let mut notes = Vec::new();
        if self.strategy.sampling == Sampling::Blocks && self.given.sampling.is_none() {
            notes.push(Note::DrawnByBlocks {
                size: survey.bytes,
                memory: survey.memory,
            });
        }
        if self.strategy.shortlist.is_some() {
            notes.push(Note::Shortlisted {
                labels: survey.classifiers(),
            });
        }
        notes.extend(self.strategy.choices.notes());
        notes
    }

    /// For rows that have this mean `squared_norm` under their scales. The `held` share is of the
    /// size that the strategy asks for.
    pub(crate) fn plan(
        &self,
        held: Option<Share>,
        squared_norm: f64,
        variation: Variation,
    ) -> Result<Plan> {
        let (survey, given, strategy) = (self.survey, self.given, &self.strategy);
        let asked_steps = given.length(survey.epoch() as usize)?;
        let (default_steps, rounds) = self.default_length(asked_steps, variation);
        let steps = match asked_steps {
            Some(steps) if survey.cluster.is_none() => steps,
            None if given.patience.is_some() => TABLE.patient_length as u64 * default_steps,
            _ => default_steps,
        };
        let problem = self.problem(squared_norm, default_steps as f64, variation)?;
        let seed = given.seed.unwrap_or(SEED);
        let settings = Settings {
            seed: Some(seed),
            loss: Some(problem.loss),
            gamma0: Some(problem.schedule.gamma0),
            lambda0: Some(problem.schedule.lambda0),
            delta: given.delta.or(Some(TABLE.delta)),
            mu: Some(problem.mu),
            average_power: Some(problem.schedule.r),
            x0: Some(problem.x0),
            penalty: given.penalty.or(Some(Penalty::Exact)),
            sampling: Some(strategy.sampling),
            mirror_map: Some(strategy.map),
            ..given.of_the_trajectory()
        };
        let holdout = held.zip(strategy.holding).map(|(share, holding)| Holdout {
            share,
            is_by_key: true,
            until: if holding.never_joins {
                NEVER_JOINS
            } else {
                default_steps / 2
            },
        });
        let (tail, weight_budget) = if variation.is_thorough {
            (rules::tail(survey) * TABLE.thorough_tail, None)
        } else {
            (rules::tail(survey), rules::weight_budget(survey))
        };
        let mut first_intercepts = Vec::new();
        if strategy.has_fixed_intercepts || (survey.earlier.is_some() && !given.no_intercept) {
            let is_learned = !strategy.has_fixed_intercepts;
            first_intercepts = intercepts_of_shares(survey, problem.loss, is_learned);
        }
        let trajectory = Trajectory {
            fingerprint: survey.fingerprint,
            earlier: survey.earlier.as_ref().map(|earlier| earlier.fingerprint),
            rows: Some(survey.all_rows().round() as u64),
            anchor_rows: (survey.prior_rows() > 0.0)
                .then(|| TABLE.anchor_share * survey.prior_rows() * given.strength.unwrap_or(1.0)),
            task: survey.task,
            units: survey.units,
            labels: survey.labels.clone(),
            row_margins: strategy
                .has_row_margins
                .then(|| rules::row_margins(squared_norm as f32)),
            lanes: lanes(survey, given.class_weight.is_some()),
            first_intercepts,
            thresholds: thresholds(survey, problem.loss),
            problem,
            order: order_of(strategy.sampling, survey),
            seed,
            default_steps,
            draws: survey.draws,
            rounds,
            shortlist: strategy.shortlist,
            holdout,
            tail,
            weight_budget,
            unused_terms: Vec::new(),
            settings,
        };
        Ok(Plan {
            choices: self.choices(&trajectory),
            trajectory,
            steps,
            keep_all: given.keep_all,
            max_weights: given.max_weights,
            validation_fingerprint: given.patience.and(survey.valid),
        })
    }

    /// The length for which the schedule is made. On one machine that is not the one that was
    /// asked for, so that a longer run extends a shorter one.
    fn default_length(
        &self,
        asked_steps: Option<u64>,
        variation: Variation,
    ) -> (u64, Option<Rounds>) {
        let mut steps = rules::epochs(self.survey) * self.survey.epoch() * variation.length;
        if variation.is_thorough {
            steps *= TABLE.thorough_length;
        }
        if let Some(asked) = asked_steps.filter(|_| self.survey.cluster.is_some()) {
            steps = asked as f64;
        }
        let Some(split) = self.strategy.split else {
            return (steps.ceil() as u64, None);
        };
        let rounds = Rounds {
            parts: split.parts,
            part_steps: (steps / f64::from(split.parts) / f64::from(split.rounds)).ceil() as u64,
        };
        (rounds.steps() * u64::from(split.rounds), Some(rounds))
    }

    /// The checked problem, with a schedule that reaches the default step size and penalty after
    /// `steps`.
    fn problem(&self, squared_norm: f64, steps: f64, variation: Variation) -> Result<Problem> {
        let (survey, given) = (self.survey, self.given);
        let usual_loss = if survey.units.is_some() {
            Loss::Squared
        } else {
            Loss::default()
        };
        let loss = given.loss.unwrap_or(usual_loss);
        let norm = squared_norm.sqrt();
        let (l1, l2) = rules::penalties(survey, loss);
        let (l1, l2) = (l1 * variation.l1, l2 * variation.l2);
        let mu = given.mu.unwrap_or(rounded(l2 / l1 * norm));

        let mut schedule = self.unit_schedule(steps)?;
        let step = rules::step(survey, loss, self.strategy.shortlist) / variation.l2;
        // A stronger penalty needs shorter steps. `γλ` then stays, and with it the cost of the lazy update.
        let stiffness = given.strength.unwrap_or(1.0).max(1.0);
        let step = step / stiffness;
        let gamma0 = rounded(step / squared_norm / schedule.gamma(steps));
        let lambda0 = rounded(l1 * norm / survey.weighted_rows / schedule.lambda(steps));
        // What the data chooses gives way to what the user chose, so that γ₀λ₀μ ≤ 1.
        let most_beside = |other: f64| 1.0 / (other * mu).abs();
        let lambda0 = lambda0.min(most_beside(given.gamma0.unwrap_or(gamma0)));
        schedule.lambda0 = given
            .lambda0
            .unwrap_or(lambda0 * given.strength.unwrap_or(1.0));
        schedule.gamma0 = given
            .gamma0
            .unwrap_or(gamma0.min(most_beside(schedule.lambda0)));

        let intercept_rate = if given.no_intercept || self.strategy.has_fixed_intercepts {
            0.0
        } else if given.is_paper() {
            1.0
        } else {
            rules::intercept_rate(survey) * squared_norm * stiffness
        };
        let problem = Problem {
            columns: survey.columns,
            loss,
            mu,
            schedule,
            x0: given.x0.unwrap_or(0.0),
            bound: given.bound,
            intercept_rate,
            sampled_penalty: given.penalty == Some(Penalty::Sampled),
            // The threshold grows with the strength too, which must not cost the run its quick clock.
            typical_value: (squared_norm / survey.row_length()).sqrt() * stiffness,
        };
        problem.check()?;
        Ok(problem)
    }

    /// With `γ₀ = λ₀ = 1`.
    fn unit_schedule(&self, steps: f64) -> Result<Schedule> {
        let given = self.given;
        let average_power = match self.survey.cluster {
            Some(_) => TABLE.cluster_average_power,
            None => TABLE.average_power,
        };
        let offset = if given.is_paper() {
            1.0
        } else {
            (steps / TABLE.offsets_per_run).round().max(1.0)
        };
        let schedule = Schedule::with_delta(1.0, 1.0, given.delta.unwrap_or(TABLE.delta))?;
        Ok(schedule
            .average_power(given.average_power.unwrap_or(average_power))
            .offset(offset))
    }

    fn choices(&self, trajectory: &Trajectory) -> Vec<Choice> {
        let mut choices = self.strategy.choices.made.clone();
        choices.push(rules::l1_rule(self.survey).choice());
        if trajectory
            .lanes
            .iter()
            .any(|lane| lane.positive_weight > 1.0)
        {
            choices.push(Choice::new(
                "rare labels",
                "their rows count more",
                "one penalty for all labels would be too strong for them",
            ));
        }
        if let Some(earlier) = &self.survey.earlier {
            let outcome = format!(
                "the earlier model, which counts for {:.0} rows",
                earlier.rows
            );
            choices.push(Choice::new("centre", outcome, "the run learns further"));
        }
        if let Some(budget) = trajectory.weight_budget {
            let lifting = self
                .wording
                .list(&[Setting::MaxWeights, Setting::KeepAll], "or");
            choices.push(Choice::new(
                "weight budget",
                format!("{budget}, unless {lifting} is given"),
                "further terms add little",
            ));
        }
        choices
    }
}

fn order_of(sampling: Sampling, survey: &Survey) -> Order {
    /// A huge page.
    const BLOCK_BYTES: u64 = 2 << 20;
    /// This block and the next, each across two pages, and room to spare.
    const STRATUM_BYTES: u64 = 6 * BLOCK_BYTES;
    const MAX_STRATA: u64 = 256;
    match sampling {
        Sampling::Iid => Order::Iid,
        Sampling::Shuffle => Order::Shuffle,
        Sampling::Blocks => {
            let all_rows = survey.rows as u64;
            let strata = (survey.memory / STRATUM_BYTES).clamp(8, MAX_STRATA);
            let row_bytes = survey.bytes.div_ceil(all_rows);
            let rows = (BLOCK_BYTES / row_bytes).min(all_rows / (8 * strata));
            Order::Blocks {
                rows: rows.max(1) as u32,
                strata: strata as u16,
            }
        }
    }
}

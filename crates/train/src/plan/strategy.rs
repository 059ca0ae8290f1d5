//! The switches between algorithms, each with its reason. None goes by the threads. Only the way of
//! sampling goes by the machine, and only if the data will not fit in its memory.

use irsmd_constants::TABLE;
use irsmd_core::wording::{Setting, Wording};
use irsmd_solver::lazy::{MAX_LANES, Solver};

use super::choices::{Choices, Preference};
use super::rules;
use super::survey::Survey;
use super::types::{MAX_PARTS, Shortlist};
use crate::settings::{MirrorMap, Penalty, Sampling, Settings};

/// The most weights in all parts of one machine together.
const MAX_PART_WEIGHTS: usize = 1 << 28;
/// Resuming repeats the round that was under way, so a part's share of one is kept this short.
const MAX_PART_STEPS: f64 = 1e6;

pub(crate) struct Strategy {
    pub map: MirrorMap,
    /// If not, the solver takes the columns as they are given.
    pub scales_columns: bool,
    pub(super) sampling: Sampling,
    pub(super) shortlist: Option<Shortlist>,
    pub(super) has_row_margins: bool,
    /// Whether the intercepts follow from the labels' shares, and are not learned.
    pub(super) has_fixed_intercepts: bool,
    pub(super) split: Option<Split>,
    pub holding: Option<HoldoutRule>,
    /// Whether a brief search chooses ℓ₂.
    pub has_search: bool,
    pub(super) choices: Choices,
}

/// A run of the default length, in parts and rounds.
#[derive(Clone, Copy, Debug)]
pub(super) struct Split {
    pub parts: u32,
    pub rounds: u32,
}

/// Which rows are held out.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct HoldoutRule {
    pub one_in: u32,
    /// If not, they join halfway.
    pub never_joins: bool,
}

impl Strategy {
    pub(super) fn decide(survey: &Survey, given: &Settings, wording: Wording) -> Self {
        let mut builder = StrategyBuilder {
            survey,
            given,
            wording,
            choices: Choices::default(),
        };
        let map = builder.map();
        let sampling = builder.sampling();
        let shortlist = builder.shortlist(sampling);
        let has_shortlists = shortlist.is_some();
        Self {
            map,
            scales_columns: builder.balancing(map),
            sampling,
            shortlist,
            has_row_margins: builder.row_margins(map, has_shortlists),
            has_fixed_intercepts: builder.fixed_intercepts(),
            split: builder.split(),
            holding: builder.holding(has_shortlists),
            has_search: builder.search(has_shortlists),
            choices: builder.choices,
        }
    }
}

struct StrategyBuilder<'a> {
    survey: &'a Survey,
    given: &'a Settings,
    wording: Wording,
    choices: Choices,
}

impl StrategyBuilder<'_> {
    fn is_given(&self, setting: Setting) -> String {
        format!("{} is given", self.wording.name(setting))
    }

    /// A setting in the units of the columns asks for the paper's recursion on them as they are.
    fn fixed_units(&self) -> Option<String> {
        let setting = self.given.setting_in_units()?;
        Some(self.is_given(setting))
    }

    /// What only a serial run on all rows can follow.
    fn serial_setting(&self) -> Option<String> {
        let is_sampled = self.given.penalty == Some(Penalty::Sampled);
        let sampled =
            is_sampled.then(|| format!("{} is sampled", self.wording.name(Setting::Penalty)));
        self.fixed_units().or(sampled)
    }

    fn map(&mut self) -> MirrorMap {
        const TOPIC: &str = "diagonal map";
        if let Some(map) = self.given.mirror_map {
            let outcome = if map == MirrorMap::Diagonal {
                "on"
            } else {
                "off"
            };
            self.choices
                .add(TOPIC, outcome, self.is_given(Setting::MirrorMap));
            return map;
        }
        let preference = Preference::On("it learns rare and telling columns sooner".into());
        if self.choices.gate(TOPIC, preference, self.fixed_units()) {
            MirrorMap::Diagonal
        } else {
            MirrorMap::Euclidean
        }
    }

    /// Whether the columns get scales at all.
    fn balancing(&mut self, map: MirrorMap) -> bool {
        let obstacle = self.fixed_units().filter(|_| map == MirrorMap::Euclidean);
        // The note on the largest column names the obstacle already.
        let (outcome, reason) = match (self.survey.is_out_of_scale, &obstacle) {
            (false, _) => ("off", "the columns are on one scale"),
            (true, Some(obstacle)) => ("off", obstacle.as_str()),
            (true, None) => ("on", "a few columns would drown the rest"),
        };
        self.choices.add("column balancing", outcome, reason);
        obstacle.is_none()
    }

    fn sampling(&mut self) -> Sampling {
        let (sampling, reason) = if let Some(sampling) = self.given.sampling {
            (sampling, self.is_given(Setting::Sampling))
        } else if self.survey.bytes as f64 > TABLE.memory_share * self.survey.memory as f64 {
            (Sampling::Blocks, "the data will not fit in memory".into())
        } else if self.given.is_paper() {
            (Sampling::Iid, "the schedule is the paper's".into())
        } else {
            (Sampling::Shuffle, "the data fits in memory".into())
        };
        self.choices.add("sampling", sampling.name(), reason);
        sampling
    }

    fn shortlist(&mut self, sampling: Sampling) -> Option<Shortlist> {
        let labels = self.survey.classifiers();
        let preference = if self.survey.cluster.is_some() {
            Preference::Off("the rows lie on a cluster".into())
        } else if (labels as f64) < TABLE.least_shortlist_labels {
            Preference::Off(format!(
                "there are fewer than {} labels",
                TABLE.least_shortlist_labels
            ))
        } else if rules::work(self.survey) < TABLE.least_shortlist_work {
            Preference::Off("there are few rows".into())
        } else if self.given.no_shortlist {
            Preference::Off(self.is_given(Setting::NoShortlist))
        } else {
            Preference::On(format!("there are {labels} labels"))
        };
        let obstacle = if self.given.patience.is_some() {
            Some(self.is_given(Setting::Patience))
        } else if sampling == Sampling::Blocks {
            Some("rows are drawn by blocks".into())
        } else {
            self.serial_setting()
        };
        let root = rules::blocks(self.survey).sqrt();
        self.choices
            .gate("shortlists", preference, obstacle)
            .then(|| Shortlist {
                confusions: root.ceil().min(TABLE.confusions) as u32,
                one_in: (root * TABLE.sample_per_sqrt_blocks).round() as u32,
            })
    }

    fn row_margins(&mut self, map: MirrorMap, has_shortlists: bool) -> bool {
        let survey = self.survey;
        let has_unit_norm = (survey.given_squared_norm - 1.0).abs() < TABLE.unit_norm_slack;
        let preference = if survey.is_compact || has_unit_norm {
            Preference::Off("the rows are divided by their length".into())
        } else if survey.row_length() > TABLE.dense_share * survey.columns as f64 {
            Preference::Off("the rows are dense".into())
        } else if has_shortlists {
            Preference::Off("a shortlist shows only some of a row's columns".into())
        } else if !self.given.loss.unwrap_or_default().has_margin() || survey.units.is_some() {
            Preference::Off("the loss has no margin".into())
        } else {
            Preference::On("the rows differ in length".into())
        };
        let obstacle = match (map, self.given.mirror_map) {
            (MirrorMap::Diagonal, _) => None,
            (_, Some(_)) => Some("the map is Euclidean".into()),
            (_, None) => self.fixed_units(),
        };
        self.choices.gate("row margins", preference, obstacle)
    }

    fn fixed_intercepts(&mut self) -> bool {
        let preference = if !self.survey.has_fixed_intercepts {
            Preference::Off("this is no classifier of texts under the robust recipe".into())
        } else if self.given.no_intercept {
            Preference::Off(self.is_given(Setting::NoIntercept))
        } else {
            Preference::On("a short text should be decided by its terms".into())
        };
        let obstacle = self
            .given
            .is_paper()
            .then(|| self.is_given(Setting::Gamma0));
        self.choices.gate("fixed intercepts", preference, obstacle)
    }

    fn split(&mut self) -> Option<Split> {
        let survey = self.survey;
        if let Some(cluster) = survey.cluster {
            let default = 1.0
                + (TABLE.cluster_rounds_per_sqrt_parts * f64::from(cluster.parts).sqrt()).ceil();
            self.choices
                .add("rounds", "on", "the rows lie on a cluster");
            return Some(Split {
                parts: cluster.parts,
                rounds: cluster.rounds.unwrap_or(default as u32),
            });
        }
        let mut split = None;
        let preference = if survey.classifiers() > MAX_LANES {
            Preference::Off("threads share out the labels".into())
        } else if survey.is_out_of_scale {
            Preference::Off("some columns are out of scale".into())
        } else {
            split = widest_split(survey);
            match split {
                Some(Split { parts, .. }) => {
                    Preference::On(format!("there is work for {parts} parts"))
                }
                None => Preference::Off("there is too little work for two parts".into()),
            }
        };
        let is_further = survey
            .earlier
            .is_some()
            .then(|| "the run learns further".to_owned());
        let is_on = self
            .choices
            .gate("rounds", preference, self.serial_setting().or(is_further));
        split.filter(|_| is_on)
    }

    fn holding(&mut self, has_shortlists: bool) -> Option<HoldoutRule> {
        const TOPIC: &str = "held rows";
        let rows = self.survey.distinct_rows;
        if self.given.patience.is_some()
            && self.survey.valid.is_none()
            && rows >= TABLE.least_holdout_rows
        {
            let one_in = validation_one_in(self.survey);
            let reason = format!(
                "{} needs rows to judge by",
                self.wording.name(Setting::Patience)
            );
            self.choices
                .add(TOPIC, format!("one in {one_in}, for the whole run"), reason);
            return Some(HoldoutRule {
                one_in,
                never_joins: true,
            });
        }
        if self.given.no_calibration {
            self.choices
                .add(TOPIC, "off", self.is_given(Setting::NoCalibration));
            return None;
        }

        // Blocks and a cluster's parts have no step at which all labels could be scored.
        let can_join = !has_shortlists && self.survey.cluster.is_none();
        let mut wanted = rows / TABLE.spared_one_in;
        if can_join {
            let of_small_data = (rows / TABLE.densest_holdout).min(TABLE.enough_holdout_rows);
            wanted = (rows / TABLE.holdout_one_in).max(of_small_data);
        } else if has_shortlists {
            wanted = wanted.max((rows / TABLE.holdout_one_in).min(TABLE.enough_holdout_rows));
        }
        // A threshold rests on the few mistakes among the sure answers.
        if can_join && self.given.min_precision.is_some() {
            wanted = rows / TABLE.validation_one_in;
        }
        let affordable = TABLE.most_holdout_scores / self.survey.classifiers() as f64;
        let wanted = wanted.min(TABLE.most_holdout_rows).min(affordable);
        if wanted < TABLE.least_holdout_rows {
            self.choices
                .add(TOPIC, "off", "there are too few distinct rows");
            return None;
        }
        if self.given.is_paper() {
            // The paper's algorithm draws from all rows at every step.
            self.choices.turn_off(TOPIC, self.is_given(Setting::Gamma0));
            return None;
        }
        let one_in = (rows / wanted).round();
        // The latest rows, or a whole group, would be missed however few they are.
        let are_few = one_in >= TABLE.spared_one_in && !self.survey.has_split_column;
        let never_joins = are_few || !can_join;
        let (time, reason) = if are_few {
            ("for the whole run", "so few are not missed")
        } else if never_joins {
            (
                "for the whole run",
                "the blocks of labels are trained one after another",
            )
        } else {
            ("until halfway", "the model should learn from them too")
        };
        self.choices
            .add(TOPIC, format!("one in {one_in}, {time}"), reason);
        Some(HoldoutRule {
            one_in: one_in as u32,
            never_joins,
        })
    }

    fn search(&mut self, has_shortlists: bool) -> bool {
        let survey = self.survey;
        let is_large = survey.epoch() * survey.row_length() > TABLE.most_search_entries;
        let preference = if is_large || has_shortlists || survey.cluster.is_some() {
            Preference::Off("it would take time on so much data".into())
        } else if survey.distinct_rows < TABLE.least_search_rows {
            Preference::Off("there are too few rows to judge by".into())
        } else {
            Preference::On("no count of the data tells how noisy its labels are".into())
        };
        self.choices
            .gate("brief trial", preference, self.fixed_units())
    }
}

/// A search and patience hold out one row in so many.
pub(super) fn validation_one_in(survey: &Survey) -> u32 {
    (survey.distinct_rows / TABLE.most_validation_rows).max(TABLE.validation_one_in) as u32
}

/// The most parts that each have enough to do in a round.
fn widest_split(survey: &Survey) -> Option<Split> {
    if survey.rows < TABLE.least_round_rows {
        return None;
    }
    let steps = rules::epochs(survey) * survey.epoch();
    let least_entries = TABLE.round_entries_per_column * survey.columns as f64;
    let least_steps = least_entries.max(TABLE.least_round_entries) / survey.row_length();
    let weights = Solver::width(survey.classifiers()) * survey.columns;
    let mut parts = MAX_PARTS;
    while parts > 1 {
        let own_steps = steps / f64::from(parts);
        // In pairs, so that the middle of the run is the end of a round.
        let pairs = (TABLE.rounds_per_sqrt_parts * f64::from(parts).sqrt() / 2.0).round();
        if own_steps >= 2.0 * pairs * least_steps && parts as usize * weights <= MAX_PART_WEIGHTS {
            let short_pairs = (own_steps / 2.0 / MAX_PART_STEPS.max(least_steps)).floor();
            let rounds = 2 * pairs.max(short_pairs) as u32;
            return Some(Split { parts, rounds });
        }
        parts /= 2;
    }
    None
}

//! Which plan a shape of data gets, on both sides of each gate.

use irsmd_core::Task;
use irsmd_core::wording::Wording;
use irsmd_solver::{Loss, Order};

use super::survey::PriorSummary;
use super::{ClusterShape, Plan, Planner, Survey, Variation};
use crate::rows::{NEVER_JOINS, Share};
use crate::settings::{MirrorMap, Penalty, Settings};

/// Word counts, with 50 entries in a row.
fn survey(rows: u64, classes: u32) -> Survey {
    let is_binary = classes == 2;
    let detected = u32::from(is_binary)..classes;
    Survey {
        units: None,
        has_split_column: false,
        fingerprint: 0,
        task: if is_binary {
            Task::TwoClasses
        } else {
            Task::Multiclass
        },
        labels: (0..classes).map(|class| class.to_string()).collect(),
        detected: detected
            .map(|class| (class, rows / u64::from(classes)))
            .collect(),
        shares: vec![1.0 / f64::from(classes); (classes - u32::from(is_binary)) as usize],
        rows: rows as f64,
        distinct_rows: rows as f64,
        weighted_rows: rows as f64,
        draws: None,
        columns: 20_000,
        entries: 50.0 * rows as f64,
        given_squared_norm: 50.0,
        is_compact: false,
        has_fixed_intercepts: false,
        is_out_of_scale: false,
        bytes: 200 * rows,
        memory: 1 << 40,
        valid: None,
        earlier: None,
        cluster: None,
    }
}

fn with<T>(mut value: T, change: impl FnOnce(&mut T)) -> T {
    change(&mut value);
    value
}

fn plan_under(survey: &Survey, given: &Settings) -> Plan {
    let planner = Planner::new(survey, given, Wording::default());
    let held = planner.strategy.holding.map(|holding| Share {
        number: 0,
        of: holding.one_in,
    });
    planner.plan(held, 50.0, Variation::NONE).unwrap()
}

fn plan(survey: &Survey) -> Plan {
    plan_under(survey, &Settings::default())
}

fn notes(survey: &Survey, given: &Settings) -> String {
    let planner = Planner::new(survey, given, Wording::default());
    let notes = planner.notes();
    notes
        .iter()
        .map(|note| note.worded(Wording::default()))
        .collect()
}

#[test]
fn shortlists_need_many_labels_and_much_work() {
    let has_shortlists =
        |rows, classes| plan(&survey(rows, classes)).trajectory.shortlist.is_some();
    assert!(has_shortlists(11_400, 1000));
    assert!(!has_shortlists(11_300, 1000));
    assert!(has_shortlists(1_000_000, 65));
    assert!(!has_shortlists(1_000_000, 64));
}

#[test]
fn whatever_takes_shortlists_away_is_named() {
    let many = survey(100_000, 5000);
    let given = |change: fn(&mut Settings)| with(Settings::default(), change);
    let too_large = with(many.clone(), |survey| survey.memory = survey.bytes);
    for (survey, given, cause) in [
        (
            &many,
            given(|own| own.patience = Some(2)),
            "--patience is given",
        ),
        (&many, given(|own| own.mu = Some(1.0)), "--mu is given"),
        (
            &many,
            given(|own| own.penalty = Some(Penalty::Sampled)),
            "--penalty is sampled",
        ),
        (&too_large, Settings::default(), "rows are drawn by blocks"),
    ] {
        assert!(plan_under(survey, &given).trajectory.shortlist.is_none());
        let notes = notes(survey, &given);
        let (_, turned_off) = notes
            .split_once(&format!("since {cause}, these are off"))
            .unwrap();
        assert!(turned_off.contains("shortlists"), "{notes}");
    }
    // What the data would not have had anyway is not worth a note.
    assert_eq!(
        notes(&survey(5000, 3), &given(|own| own.patience = Some(2))),
        ""
    );
}

#[test]
fn rounds_need_work_and_one_block_of_labels() {
    let parts = |survey: &Survey| {
        plan(survey)
            .trajectory
            .rounds
            .map_or(1, |rounds| rounds.parts)
    };
    assert_eq!(parts(&survey(15_999, 16)), 1);
    assert!(parts(&survey(16_000, 16)) > 1);
    assert_eq!(parts(&survey(1_000_000, 17)), 1);
    assert_eq!(parts(&survey(100_000_000, 2)), 64);
    assert_eq!(
        parts(&with(survey(100_000, 2), |own| own.columns = 10_000_000)),
        1
    );
    assert_eq!(
        parts(&with(survey(1_000_000, 2), |own| own.is_out_of_scale = true)),
        1
    );

    // The hold-out rows join between two rounds.
    let trajectory = plan(&survey(100_000, 2)).trajectory;
    assert!(
        trajectory
            .holdout
            .unwrap()
            .until
            .is_multiple_of(trajectory.rounds.unwrap().steps())
    );
}

#[test]
fn rows_are_drawn_by_blocks_only_if_they_will_not_fit() {
    let order = |memory| {
        plan(&with(survey(1000, 2), |own| own.memory = memory))
            .trajectory
            .order
    };
    assert_eq!(order(270_000), Order::Shuffle);
    assert!(matches!(order(260_000), Order::Blocks { .. }));
}

#[test]
fn row_margins_need_sparse_rows_of_uneven_length() {
    let counts = survey(1000, 2);
    let has_margins = |change: fn(&mut Survey)| {
        plan(&with(counts.clone(), change))
            .trajectory
            .row_margins
            .is_some()
    };
    assert!(has_margins(|own| own.given_squared_norm = 1.11));
    assert!(!has_margins(|own| own.given_squared_norm = 1.09));
    assert!(has_margins(|own| own.columns = 100));
    assert!(!has_margins(|own| own.columns = 99));
    assert!(!has_margins(|own| own.is_compact = true));
    for given in [
        with(Settings::default(), |own| own.loss = Some(Loss::Logistic)),
        with(Settings::default(), |own| {
            own.mirror_map = Some(MirrorMap::Euclidean)
        }),
    ] {
        assert!(plan_under(&counts, &given).trajectory.row_margins.is_none());
    }
}

#[test]
fn held_rows_join_the_run_unless_they_are_not_missed() {
    let until = |survey: &Survey| plan(survey).trajectory.holdout.map(|holdout| holdout.until);
    assert_eq!(until(&survey(79, 2)), None);
    assert_eq!(
        until(&with(survey(10_000, 2), |own| own.distinct_rows = 79.0)),
        None
    );
    for rows in [80, 290_000] {
        assert_eq!(
            until(&survey(rows, 2)),
            Some(plan(&survey(rows, 2)).steps / 2)
        );
    }
    assert_eq!(until(&survey(300_000, 2)), Some(NEVER_JOINS));
    assert_eq!(until(&survey(20_000, 1000)), Some(NEVER_JOINS));
    let cluster = ClusterShape {
        parts: 4,
        full_parts: 4.0,
        rounds: None,
    };
    assert_eq!(
        until(&with(survey(5000, 2), |own| own.cluster = Some(cluster))),
        Some(NEVER_JOINS)
    );
}

#[test]
fn an_update_of_a_large_model_is_lengthened_less() {
    let earlier = PriorSummary {
        fingerprint: 0,
        rows: 1500.0,
        weights: 0,
        columns: None,
        known: vec![Some((0.0, 0.0)); 4],
    };
    let update = with(survey(100, 4), |own| own.earlier = Some(earlier));
    assert_eq!(plan(&update).steps, plan(&survey(100, 4)).steps.div_ceil(2));
}

#[test]
fn the_brief_trial_needs_enough_rows_and_little_work() {
    let given = Settings::default();
    let has_search = |rows| {
        Planner::new(&survey(rows, 2), &given, Wording::default())
            .strategy
            .has_search
    };
    assert_eq!(
        [999, 1000, 20_000, 20_001].map(has_search),
        [false, true, true, false]
    );
    // Weights lengthen an epoch.
    let weighted = with(survey(5000, 2), |own| own.draws = Some(20_001));
    assert!(
        !Planner::new(&weighted, &given, Wording::default())
            .strategy
            .has_search
    );
}

#[test]
fn only_text_has_a_weight_budget_and_a_size_lifts_it() {
    assert_eq!(plan(&survey(1000, 2)).budget(), None);
    let text = with(survey(100_000, 5000), |own| own.is_compact = true);
    assert!(plan(&text).budget().is_some());
    let sized = with(Settings::default(), |own| own.max_weights = Some(1 << 30));
    assert_eq!(plan_under(&text, &sized).budget(), None);
}

#[test]
fn fewer_rows_never_take_more_steps() {
    for classes in [2, 10, 100] {
        for row_length in [3.0, 5000.0] {
            let steps = |power: u32| {
                let rows = with(survey(1 << power, classes), |own| {
                    own.entries = own.rows * row_length
                });
                plan(&rows).steps
            };
            assert!((3..24).map(steps).is_sorted());
        }
    }
}

#[test]
fn only_the_robust_recipe_has_intercepts_that_are_fixed_at_the_shares() {
    let of = |are_fixed| {
        with(survey(5000, 4), |own| {
            own.is_compact = true;
            own.has_fixed_intercepts = are_fixed;
        })
    };
    let robust = plan(&of(true)).trajectory;
    assert_eq!(robust.first_intercepts, [-0.5; 4]);
    assert_eq!(robust.problem.intercept_rate, 0.0);
    let compact = plan(&of(false)).trajectory;
    assert!(compact.first_intercepts.is_empty() && compact.problem.intercept_rate > 0.0);
    let without = with(Settings::default(), |own| own.no_intercept = true);
    let without = plan_under(&of(true), &without).trajectory;
    assert!(without.first_intercepts.is_empty());
}

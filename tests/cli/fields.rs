//! A table's other columns as features, and holding out by group or time.

use irsmd::{Field, Input, Scorer};
use serde_json::json;

use crate::support::{Scratch, hashed};

const CHANNELS: [&str; 3] = ["web", "phone", "mail"];

/// The label follows from a band of the amount, the channel and the weekday, and not from the text.
fn ticket(row: u64) -> (&'static str, f64, &'static str, u64) {
    let (amount, channel, day) = (
        hashed(row, 200_000) as f64 / 100.0,
        CHANNELS[hashed(!row, 3) as usize],
        1 + hashed(7 * row, 28),
    );
    let is_urgent = (800.0..1200.0).contains(&amount) || channel == "phone" || day % 7 == 3;
    (
        if is_urgent { "urgent" } else { "usual" },
        amount,
        channel,
        day,
    )
}

fn tickets(rows: std::ops::Range<u64>, is_german: bool) -> String {
    let line = |row| match ticket(row) {
        (label, amount, channel, day) if is_german => format!(
            "{row};{label};please look at case {};{} €;{channel};{day}.3.2024\n",
            row % 9,
            amount.to_string().replace('.', ",")
        ),
        (label, amount, channel, day) => format!(
            "{row};{label};please look at case {};{amount};{channel};2024-03-{day:02}\n",
            row % 9
        ),
    };
    format!(
        "id;label;text;amount;channel;day\n{}",
        rows.map(line).collect::<String>()
    )
}

fn with_tickets() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("train.csv", tickets(0..3000, false));
    scratch.write("test.csv", tickets(3000..3500, false));
    scratch
}

#[test]
fn columns_count_only_when_they_are_asked_for() {
    let scratch = with_tickets();
    assert!(
        scratch
            .notes("train --data train.csv -o m")
            .contains("not used: `amount`, `channel`")
    );
    assert!(scratch.number("eval --model m --data test.csv", "accuracy") < 0.65);
    assert!(
        scratch
            .notes("train --data train.csv --feature-column all -o m")
            .contains("features from `amount` (number), `channel` (category), `day` (date)")
    );
    assert!(scratch.number("eval --model m --data test.csv", "accuracy") > 0.96);
    let strongest = scratch.run("inspect m");
    assert!(
        ["channel = phone", "amount ≈ ", "day: weekday = Sun"]
            .iter()
            .all(|name| strongest.contains(name)),
        "{strongest}"
    );
}

#[test]
fn another_countrys_spelling_gives_the_same_scores() {
    let scratch = with_tickets();
    scratch.trained("--data train.csv --feature-column all");
    let plain = scratch.scores("train.csv");
    scratch.write("german.csv", tickets(0..3000, true));
    scratch.trained("--data german.csv --feature-column all");
    assert_eq!(scratch.scores("german.csv"), plain);
}

#[test]
fn the_library_gives_a_record_the_commands_score() {
    let scratch = with_tickets();
    scratch.trained("--data train.csv --feature-column all");
    let scorer = Scorer::load(scratch.path("m")).unwrap();
    for (wanted, row) in scratch.scores("test.csv").into_iter().zip(3000..) {
        let (_, amount, channel, day) = ticket(row);
        let record = [
            (
                "text".into(),
                Field::Text(format!("please look at case {}", row % 9).into()),
            ),
            ("amount".into(), Field::Number(amount)),
            ("channel".into(), Field::Text(channel.into())),
            ("day".into(), Field::Date(19_782 + day as i64)),
        ];
        assert_eq!(
            scorer.scores(Input::Record(&record)).unwrap()[0] as f32,
            wanted as f32
        );
    }
    assert!(
        scorer
            .scores("a text alone")
            .unwrap_err()
            .to_string()
            .contains("`amount`")
    );
}

#[test]
fn gaps_are_ordinary_and_faults_are_named() {
    let scratch = with_tickets();
    scratch.trained("--data train.csv --feature-column amount,channel");
    let call = "predict --model m --data new.csv";
    scratch.write(
        "new.csv",
        "text;amount;channel\nhello;n/a;pigeon\nhello;;\nhello;1e300;phone\n",
    );
    assert_eq!(scratch.run(call).lines().last(), Some("urgent"));
    scratch.write(
        "new.csv",
        "text;amount;channel\nhello;5;web\nhello;many;web\n",
    );
    scratch.refuses(call, 1, "new.csv:3: `many` in the column `amount`");
    scratch.write("new.csv", "text;amount\nhello;5\n");
    scratch.refuses(call, 1, "needs the column `channel`");
    scratch.write("new.txt", "hello there\n");
    scratch.refuses("predict --model m --data new.txt", 1, "needs the columns");
    scratch.write(
        "dates.csv",
        "label,text,day\na,one two,3/4/2024\nb,two three,5/6/2024\n",
    );
    scratch.refuses(
        "ingest dates.csv --feature-column day -o d.bin",
        1,
        ":day-first",
    );
    scratch.run("ingest dates.csv --feature-column day:day-first -o d.bin");
}

#[test]
fn a_column_that_gives_the_label_away_gets_a_note() {
    let scratch = Scratch::new();
    let line = |row: u64| {
        format!(
            "{},some words here,{},{}\n",
            row % 2,
            ["open", "shut"][row as usize % 2],
            hashed(row, 5)
        )
    };
    scratch.write(
        "rows.csv",
        "label,text,state,size\n".to_owned() + &(0..300).map(line).collect::<String>(),
    );
    let notes = scratch.notes("ingest rows.csv --feature-column all -o rows.bin");
    assert!(
        notes.contains("`state` gives the label away") && !notes.contains("`size` gives"),
        "{notes}"
    );
}

#[test]
fn vectors_and_lists_need_no_text_and_predict_numbers() {
    let scratch = Scratch::new();
    let line = |row: u64| {
        let vector = [1, 2, 3].map(|at| 50.0 + hashed(4 * row + at, 1000) as f64 / 100.0);
        let tags = &["new", "big"][..hashed(!row, 3) as usize];
        format!(
            "{}\n",
            json!({"score": vector[0] - 2.0 * vector[2] + 5.0 * tags.len() as f64, "v": vector, "tags": tags})
        )
    };
    scratch.write("rows.jsonl", (0..2000).map(line).collect::<String>());
    scratch.trained("--data rows.jsonl --label-column score --feature-column all");
    assert!(scratch.number("eval --model m --data rows.jsonl", "r2") > 0.97);
}

#[test]
fn data_files_checkpoints_updates_and_sizes_keep_the_columns() {
    let scratch = with_tickets();
    let whole = scratch
        .trained("--data train.csv --feature-column all --time-column day --checkpoint-dir run");
    let middle = scratch.middle_checkpoint("run");
    assert_eq!(
        scratch.trained(&format!(
            "--data train.csv --resume run/{middle} --checkpoint-dir again"
        )),
        whole
    );
    scratch.run("ingest train.csv --feature-column all --time-column day -o train.bin");
    assert_eq!(scratch.trained("--data train.bin"), whole);

    assert!(
        scratch.accuracy(
            "--data train.csv --feature-column all --max-weights 15",
            "test.csv"
        ) > 0.93
    );
    scratch.write(
        "old",
        scratch.trained("--data train.csv --feature-column all"),
    );
    scratch.write(
        "more.csv",
        tickets(4000..5000, false).replace("phone", "chat"),
    );
    assert!(scratch.accuracy("--data more.csv --from old", "test.csv") > 0.95);
    assert!(scratch.run("inspect m").contains("channel = chat"));
    scratch.run("ingest more.csv --like m -o more.bin");
    assert!(scratch.accuracy("--data train.bin train.bin", "train.csv") > 0.5);
}

#[test]
fn groups_and_the_latest_rows_are_held_out_together() {
    let scratch = Scratch::new();
    let line = |row: u64| {
        let writer = hashed(row, 400);
        format!(
            "{},note {row} signed {:x},{writer}\n",
            hashed(writer, 2),
            hashed(writer, 1 << 30)
        )
    };
    scratch.write(
        "rows.csv",
        "label,text,writer\n".to_owned() + &(0..5000).map(line).collect::<String>(),
    );
    for (flags, is_flattered) in [
        ("", true),
        ("--group-column writer", false),
        ("--time-column writer", false),
    ] {
        let trained = scratch.json(&format!("train --data rows.csv --folds 3 -o m {flags}"));
        for part in ["estimate", "cross_validation"] {
            assert_eq!(
                trained[part]["accuracy"].as_f64().unwrap() > 0.85,
                is_flattered,
                "{flags}: {part}"
            );
        }
        assert!(scratch.number("eval --model m --data rows.csv", "accuracy") > 0.995);
    }
    assert!(
        scratch
            .text("m.summary.txt")
            .contains("the latest by `writer`")
    );
}

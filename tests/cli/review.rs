//! Mending labels and deciding what to ship.

use irsmd::{Query, Scorer};
use serde_json::Value;

use crate::support::{Scratch, hashed, table};

fn objects(lines: &str) -> Vec<Value> {
    lines
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

/// Rows of four classes, of which every third has only common words and a random label.
fn partly_hopeless(rows: std::ops::Range<u64>) -> String {
    let clean = table(rows.clone(), 0..4);
    let line = |(line, row): (&str, u64)| match row % 3 {
        0 => format!(
            "c{},{}\n",
            hashed(row, 4),
            line.splitn(4, ' ').last().unwrap()
        ),
        _ => format!("{line}\n"),
    };
    "label,text\n".to_owned()
        + &clean
            .lines()
            .skip(1)
            .zip(rows)
            .map(line)
            .collect::<String>()
}

#[test]
fn the_audit_ranks_wrong_labels_first_by_their_place_in_the_file() {
    let scratch = Scratch::new();
    let mut lines: Vec<String> = table(0..900, 0..3)
        .lines()
        .map(|line| format!("{line},accept"))
        .collect();
    lines[0] = "label,text,answer".into();
    lines[5] = "c0,passed over,reject".into();
    for row in [10, 400, 700] {
        lines[row] = lines[row].replacen("c0,", "c2,=", 1);
    }
    lines.push(lines[20].replacen("c1", "c0", 1));
    let content = lines.join("\n");
    scratch.write("rows.csv", &content);
    let found = objects(&scratch.run("audit --data rows.csv --json -o doubts.csv"));
    let mut first: Vec<u64> = found[..4]
        .iter()
        .map(|own| own["row"].as_u64().unwrap())
        .collect();
    first.sort();
    assert_eq!(first, [10, 400, 700, 901]);
    assert!(
        found
            .iter()
            .any(|own| own["row"] == 20 && own["reason"].as_str().unwrap().contains("row 901"))
    );
    assert!(
        scratch.text("doubts.csv").contains("\"400\",\"c2\",\"c0\"")
            && scratch.text("doubts.csv").contains("\"'=")
    );
    assert_eq!(
        scratch
            .run("audit --data rows.csv --json --all")
            .lines()
            .count(),
        900
    );
    assert_eq!(scratch.text("rows.csv"), content);
}

#[test]
fn the_audit_finds_near_copies_and_labels_that_are_one() {
    let scratch = Scratch::new();
    let rows = table(0..900, 0..3);
    let split = |(row, line): (usize, &str)| {
        format!(
            "{}\n",
            line.replacen(
                "c2",
                ["c2", "d2"][hashed(row as u64, 2) as usize],
                usize::from(line.starts_with("c2"))
            )
        )
    };
    scratch.write(
        "one.csv",
        rows.lines().enumerate().map(split).collect::<String>(),
    );
    let notes = scratch.notes("audit --data one.csv");
    assert!(
        notes.contains("`c2` and `d2` are hardly told apart") && !notes.contains("near copy"),
        "{notes}"
    );
    scratch.write(
        "near.csv",
        rows.clone()
            + &rows
                .lines()
                .skip(1)
                .take(50)
                .map(|line| format!("{line} thanks\n"))
                .collect::<String>(),
    );
    assert!(
        scratch
            .notes("audit --data near.csv")
            .contains("100 rows have a near copy")
    );
}

#[test]
fn the_audit_takes_numbers_and_several_labels() {
    let scratch = Scratch::new();
    let rows = table(0..900, 0..3);
    for labels in [["1", "2", "3"], ["a|b", "b", "c|a"]] {
        let line = |(row, line): (usize, &str)| {
            format!(
                "{}{}\n",
                labels[if row == 300 { 2 } else { row % 3 }],
                &line[2..]
            )
        };
        scratch.write(
            "rows.csv",
            "label,text\n".to_owned()
                + &rows
                    .lines()
                    .skip(1)
                    .enumerate()
                    .map(line)
                    .collect::<String>(),
        );
        let flag = if labels[0] == "1" { "--regression" } else { "" };
        assert_eq!(
            objects(&scratch.run(&format!("audit --data rows.csv --json {flag}")))[0]["row"],
            301
        );
    }
}

#[test]
fn compare_counts_what_predict_shows_and_is_a_gate() {
    let scratch = Scratch::new();
    scratch.write("test.csv", table(5000..5400, 0..4));
    let are_right = [("old", 20), ("new", 800)].map(|(name, rows)| {
        scratch.write("train.csv", table(0..rows, 0..4));
        scratch.run(&format!("train --data train.csv -o {name}"));
        let said = scratch.run(&format!("predict --model {name} --data test.csv"));
        said.lines()
            .zip(5000..)
            .map(|(said, row)| said == format!("c{}", row % 4))
            .collect::<Vec<_>>()
    });
    let pairs = || are_right[0].iter().zip(&are_right[1]);
    let found = scratch.json("compare old new --data test.csv --max-drop 0");
    assert_eq!(
        found["fixed"],
        pairs().filter(|(old, new)| new > old).count()
    );
    assert_eq!(
        found["broken"],
        pairs().filter(|(old, new)| new < old).count()
    );
    assert!(
        scratch
            .run("compare old new --data test.csv")
            .contains("is beyond chance")
    );
    assert!(
        scratch
            .run("compare new new --data test.csv")
            .contains("could be chance")
    );
    scratch.refuses(
        "compare new old --data test.csv --max-drop 0.01",
        1,
        "falls by",
    );
    assert!(
        scratch
            .notes("compare old new --data train.csv")
            .contains("new has learned from")
    );
}

#[test]
fn a_stored_threshold_holds_everywhere_unless_another_is_given() {
    let scratch = Scratch::new();
    scratch.write("train.csv", partly_hopeless(0..3000));
    scratch.write("test.csv", partly_hopeless(3000..4500));
    scratch.trained("--data train.csv --min-precision 0.95");
    let metrics = scratch.json("eval --model m --data test.csv");
    let figure = |key: &str| metrics["declining"][key].as_f64().unwrap();
    assert!(
        metrics["accuracy"].as_f64().unwrap() < 0.8
            && figure("precision") > 0.92
            && figure("answered") > 0.55,
        "{metrics}"
    );
    let said = scratch.run("predict --model m --data test.csv");
    assert_eq!(
        said.lines().filter(|line| !line.is_empty()).count() as f64,
        (1500.0 * figure("answered")).round()
    );
    assert!(
        !scratch
            .run("predict --model m --data test.csv --min-probability 0")
            .contains("\n\n")
    );
    let scorer = Scorer::load(scratch.path("m")).unwrap();
    for (line, said) in scratch.text("test.csv").lines().skip(1).zip(said.lines()) {
        assert_eq!(scorer.classify(&line[3..]).is_empty(), said.is_empty());
        assert_eq!(
            scorer
                .answer(&line[3..], &Query::new().min_probability(0.0))
                .unwrap()
                .len(),
            1
        );
    }

    assert!(
        scratch
            .notes("train --data train.csv -o m --min-precision 0.999")
            .contains("too few to know")
    );
    scratch.write(
        "noise.csv",
        "label,text\n".to_owned()
            + &(0..2000)
                .map(|row| format!("c{},word {row}\n", hashed(row, 4)))
                .collect::<String>(),
    );
    assert!(
        scratch
            .notes("train --data noise.csv -o m --min-precision 0.9")
            .contains("cannot be reached")
    );
}

#[test]
fn the_least_sure_records_come_whole_and_without_copies() {
    let scratch = Scratch::new();
    scratch.write("train.csv", partly_hopeless(0..3000));
    scratch.trained("--data train.csv");
    let pool = partly_hopeless(3000..4500);
    scratch.write("pool.csv", pool.clone() + pool.split_once('\n').unwrap().1);
    let chosen = scratch.run("predict --model m --data pool.csv --least-sure 50");
    let distinct: std::collections::BTreeSet<&str> = chosen.lines().collect();
    assert_eq!((distinct.len(), chosen.lines().count()), (51, 51));
    assert!(
        distinct
            .iter()
            .all(|line| pool.lines().any(|own| own == *line))
    );
    scratch.write("next.csv", &chosen);
    assert!(scratch.number("eval --model m --data next.csv", "accuracy") < 0.5);
}

#[test]
fn the_main_things_come_first_and_briefly() {
    let scratch = Scratch::new();
    scratch.write("train.csv", table(0..900, 0..2));
    let (summary, notes) = scratch.piped("train --data train.csv -o m", b"");
    assert!(
        summary.starts_with("estimate") && summary.lines().count() + notes.lines().count() <= 9
    );
    assert!(
        scratch.run("train -h").lines().count() <= 36
            && scratch.run("train --help").contains("--gamma0")
    );
    let answers =
        &objects(&scratch.run("predict --model m --data train.csv --json --top 2"))[0]["answers"];
    let probability = |place: usize| answers[place]["probability"].as_f64().unwrap();
    assert!(
        answers[0]["label"] == "c0"
            && probability(0) > 0.5
            && (probability(0) + probability(1) - 1.0).abs() < 1e-9
    );
    assert!(
        scratch
            .notes("report --model m --data train.csv")
            .contains("has learned from")
    );
    assert!(scratch.text("report.html").contains("Always answering"));
}

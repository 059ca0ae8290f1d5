//! The best few of many labels: how they are found, measured and shown.

use crate::labels::many_labels;
use crate::support::Scratch;

#[test]
fn ranking_measures_match_a_count_from_the_predicted_lists() {
    let scratch = Scratch::new();
    scratch.write("a.svm", many_labels(true));
    scratch.trained("--data a.svm");
    let mut truths = Vec::new();
    let mut test = String::new();
    for row in 0..200 {
        // Up to seven labels, of which the model lacks some.
        let labels: Vec<String> = (0..=row % 7)
            .map(|k| format!("t{:02}", (row + 3 * k) % 43))
            .collect();
        let columns = [row % 40, (row + 6) % 40, (row + 11) % 40];
        let [first, second, third] = columns;
        test += &format!(
            "{} {first}:0.5 {second}:0.7 {third}:0.9\n",
            labels.join(",")
        );
        truths.push(labels);
    }
    scratch.write("test.svm", test);

    let lists = scratch.run("predict --model m --data test.svm --top 5");
    let mut at_3 = 0.0;
    let mut at_5 = 0.0;
    let mut ndcg = 0.0;
    for (list, truth) in lists.lines().zip(&truths) {
        let gains = [2.0f64, 3.0, 4.0, 5.0, 6.0].map(|place| 2.0f64.ln() / place.ln());
        let most: f64 = gains.iter().take(truth.len()).sum();
        for (rank, label) in list.split(',').enumerate() {
            if truth.iter().any(|own| own == label) {
                at_3 += f64::from(rank < 3) / 3.0;
                at_5 += 0.2;
                ndcg += gains[rank] / most;
            }
        }
    }
    let found = scratch.json("eval --model m --data test.svm");
    let table = scratch.run("eval --model m --data test.svm");
    scratch.run("report --model m --data test.svm -o r.html");
    for (key, name, sum) in [
        ("precision_at_3", "P@3", at_3),
        ("precision_at_5", "P@5", at_5),
        ("ndcg_at_5", "nDCG@5", ndcg),
    ] {
        let rate = found[key].as_f64().unwrap();
        assert!(rate > 0.1 && (rate - sum / 200.0).abs() < 1e-9, "{key}");
        let shown = format!("{:.2}%", 100.0 * rate);
        assert!(table.contains(name) && table.contains(&shown), "{table}");
        assert!(
            scratch
                .text("r.html")
                .contains(&format!("<b>{shown}</b>{name}"))
        );
    }
}

#[test]
fn a_thousand_labels_get_short_tables_and_the_same_answers_either_way() {
    let scratch = Scratch::new();
    // Each label has a column of its own, and a third of them share each of the first three.
    let rows: String = (0..3600)
        .map(|row| row % 1200)
        .map(|label| format!("t{label} {}:1 {}:1\n", 1 + label % 3, 10 + label))
        .collect();
    scratch.write("a.svm", rows);
    scratch.trained("--data a.svm");

    let predict = "predict --model m --data a.svm --scores";
    assert!(scratch.run(predict) == scratch.run(&format!("{predict} --exact")));

    let table = scratch.run("eval --model m --data a.svm");
    assert!(table.lines().count() < 210 && table.contains("the other 1,000"));
    let found = scratch.json("eval --model m --data a.svm");
    assert_eq!(found["per_label"].as_array().unwrap().len(), 1200);
    scratch.run("report --model m --data a.svm -o r.html");
    let page = scratch.text("r.html");
    assert!(page.matches("<tr").count() < 350 && page.contains("the other 1,000"));
}

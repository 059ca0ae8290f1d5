//! JSON documents, zip archives and Excel workbooks give the rows of the same table in plain text.

use std::io::{Cursor, Write};

use serde_json::{Map, Value, json};
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::support::{Scratch, gzip, utf16};

/// Texts with the marks that each format must escape, and their labels.
pub fn reviews() -> Vec<(String, &'static str)> {
    let review = |number| match number % 2 {
        0 => (format!("a \"bright\", sturdy lamp ] no{number}"), "pleased"),
        _ => (format!("the {{cable}} frayed \\ é no{number}"), "upset"),
    };
    (0..30).map(review).collect()
}

fn records() -> Vec<Value> {
    let record = |(text, label)| json!({"text": text, "label": label});
    reviews().into_iter().map(record).collect()
}

fn json_lines() -> String {
    records().iter().map(|row| format!("{row}\n")).collect()
}

/// The scores on the reviews of the model that these flags of `train` give.
fn scores_after(scratch: &Scratch, flags: &str) -> Vec<f64> {
    scratch.trained(flags);
    scratch.scores("plain.jsonl")
}

/// Asserts that `content` trains the model that the reviews do as JSON Lines, and returns its notes.
#[track_caller]
pub fn assert_holds_reviews(content: impl AsRef<[u8]>) -> String {
    let scratch = Scratch::new();
    scratch.write("plain.jsonl", json_lines());
    scratch.write("other", &content);
    let wanted = scores_after(&scratch, "--data plain.jsonl");
    assert_eq!(scores_after(&scratch, "--data other"), wanted);
    assert_eq!(scratch.scores("other"), wanted);
    scratch.piped("ingest - -o piped.bin", content.as_ref()).1
}

/// Damages `content` at many places in turn. Each run must end in order.
pub fn assert_survives_damage(content: &[u8]) {
    let scratch = Scratch::new();
    for at in (8..content.len()).step_by(content.len() / 60) {
        let mut damaged = content.to_vec();
        damaged[at] ^= 0x55;
        scratch.write("damaged", damaged);
        let done = scratch.attempt("ingest damaged -o out.bin", b"");
        let errors = String::from_utf8_lossy(&done.stderr);
        assert!(matches!(done.status.code(), Some(0 | 1)), "{at}: {errors}");
        assert!(!errors.contains("panicked"), "{at}: {errors}");
    }
    scratch.write("cut", &content[..content.len() - 30]);
    scratch.refuses("ingest cut -o out.bin", 1, "cut short");
}

pub fn zipped(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in files {
        archive
            .start_file(*name, SimpleFileOptions::default())
            .unwrap();
        archive.write_all(content).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// A workbook whose first sheet has these rows, from the cell B3 on. Its second sheet is empty.
fn workbook(rows: &[[&str; 2]]) -> Vec<u8> {
    let mut sheet = String::from("<worksheet><sheetData>");
    for (cells, row) in rows.iter().zip(3..) {
        sheet += &format!(r#"<row r="{row}">"#);
        for (text, column) in cells.iter().zip(['B', 'C']) {
            sheet += &format!(r#"<c r="{column}{row}" t="inlineStr"><is><t>{text}</t></is></c>"#);
        }
        sheet += "</row>";
    }
    sheet += "</sheetData></worksheet>";
    let kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let link = |id, kind, target| {
        format!(r#"<Relationship Id="{id}" Type="{kinds}/{kind}" Target="{target}"/>"#)
    };
    let links = |links: String| format!("<Relationships>{links}</Relationships>");
    let root = links(link("w", "officeDocument", "xl/workbook.xml"));
    let sheets = links(
        link("a", "worksheet", "worksheets/a.xml") + &link("b", "worksheet", "worksheets/b.xml"),
    );
    let book = format!(
        r#"<workbook xmlns:r="{kinds}"><sheets><sheet name="Lamps" sheetId="1" r:id="a"/>
        <sheet name="Spare" sheetId="2" r:id="b"/></sheets></workbook>"#
    );
    zipped(&[
        ("_rels/.rels", root.as_bytes()),
        ("xl/workbook.xml", book.as_bytes()),
        ("xl/_rels/workbook.xml.rels", sheets.as_bytes()),
        ("xl/worksheets/a.xml", sheet.as_bytes()),
        (
            "xl/worksheets/b.xml",
            b"<worksheet><sheetData/></worksheet>",
        ),
    ])
}

fn workbook_of(reviews: &[(String, &str)]) -> Vec<u8> {
    let mut rows = vec![["text", "label"]];
    rows.extend(reviews.iter().map(|(text, label)| [text.as_str(), label]));
    workbook(&rows)
}

#[test]
fn a_json_array_is_read_however_it_is_spaced_or_encoded() {
    let array = Value::from(records());
    assert!(assert_holds_reviews(array.to_string()).contains("a JSON document"));
    assert_holds_reviews(format!("\u{feff}{array:#}\n").replace('\n', "\r\n"));
    assert_holds_reviews(utf16(&format!("\u{feff}{array:#}")));
    assert_holds_reviews(gzip(format!("{array:#}").as_bytes()));
}

#[test]
fn the_longest_list_of_records_under_a_key_is_read() {
    let document = json!({"authors": [{"name": "a"}], "set": {"size": 30, "rows": records()}});
    for text in [format!("{document}\n"), format!("{document:#}")] {
        let notes = assert_holds_reviews(text);
        assert!(
            notes.contains("under `set.rows`; those under `authors`"),
            "{notes}"
        );
    }
}

#[test]
fn json_by_column_or_by_id_is_read() {
    let by_row = |part: fn(Value) -> Value| -> Map<String, Value> {
        let numbered = records().into_iter().enumerate();
        numbered
            .map(|(row, record)| (row.to_string(), part(record)))
            .collect()
    };
    let texts = by_row(|record| record["text"].clone());
    let labels = by_row(|record| record["label"].clone());
    assert_holds_reviews(json!({"text": texts, "label": labels}).to_string());
    assert_holds_reviews(json!(by_row(|record| record)).to_string());
    assert_holds_reviews(json!({"columns": ["text", "label"], "data": reviews()}).to_string());
}

#[test]
fn json_lines_that_hold_lists_of_objects_stay_lines() {
    let row = |(text, label)| json!({"review": text, "label": label, "spans": [{"end": 1}]});
    let lines = reviews().into_iter().map(|it| format!("{}\n", row(it)));
    let scratch = Scratch::new();
    scratch.write("rows", lines.collect::<String>());
    assert!(
        scratch
            .notes("train --data rows -o m")
            .contains("JSON Lines")
    );
    let one = row(reviews().remove(0)).to_string();
    let answer = scratch
        .piped("predict --model m --data -", one.as_bytes())
        .0;
    assert_eq!(answer, "pleased\n");
}

#[test]
fn a_zip_of_one_file_is_that_file() {
    let lines = json_lines();
    let files = [("a/b.jsonl", lines.as_bytes()), ("__MACOSX/a/._b", b"\0")];
    assert!(assert_holds_reviews(zipped(&files)).contains("a zip archive of `a/b.jsonl`"));
    assert_holds_reviews(zipped(&[("b.xlsx", &workbook_of(&reviews()))]));

    let scratch = Scratch::new();
    scratch.write("two", zipped(&[("train", b"a"), ("test", b"b")]));
    scratch.refuses("train --data two -o m", 1, "2 files (`train`, `test`)");
}

#[test]
fn a_workbook_gives_its_first_sheet() {
    let notes = assert_holds_reviews(workbook_of(&reviews()));
    assert!(notes.contains("an Excel sheet"), "{notes}");
    assert!(
        notes.contains("`Lamps` is read, and not `Spare`"),
        "{notes}"
    );
}

#[test]
fn a_fault_names_the_row() {
    let scratch = Scratch::new();
    let too_long = "x".repeat(300);
    let mut rows: Vec<(String, &str)> = reviews();
    rows[0].0 += "\nand a second line";
    rows[5].1 = &too_long;
    scratch.write("book", workbook_of(&rows));
    scratch.refuses("train --data book -o m", 1, "book: row 9: the label");

    let mut records = records();
    records[5]["label"] = too_long.into();
    scratch.write("array", format!("{:#}", Value::from(records)));
    scratch.refuses("train --data array -o m", 1, "array: row 6: the label");
}

#[test]
fn a_json_document_past_the_limit_is_refused() {
    let scratch = Scratch::new();
    let mut file = std::fs::File::create(scratch.path("huge")).unwrap();
    file.write_all(b"[\n{\"text\": \"a\"},\n").unwrap();
    file.set_len((1 << 30) + 1).unwrap();
    scratch.refuses("train --data huge -o m", 1, "limit of 1 GiB");
}

#[test]
fn damage_is_an_error_and_no_panic() {
    assert_survives_damage(&workbook_of(&reviews()));
    assert_survives_damage(&zipped(&[("a", json_lines().as_bytes())]));
    assert_survives_damage(format!("{:#}", json!({"rows": records()})).as_bytes());
}

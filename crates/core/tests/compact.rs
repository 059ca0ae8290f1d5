//! Holds the fast walk of the robust and the compact recipe to a plain one on strings, and scoring to
//! training.

use std::collections::BTreeMap;

use irsmd_core::text::{Featurizer, KeyFinder, Scratch};
use irsmd_core::{Block, Features, Names, Recipe, Terms, Tokenizer, Weighting};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

type Row = BTreeMap<String, f32>;

fn recipe(weighting: Weighting, word_ngrams: u8, char_ngrams: Option<(u8, u8)>) -> Recipe {
    let mut tokenizer = Tokenizer::default();
    tokenizer.word_ngrams = word_ngrams;
    tokenizer.char_ngrams = char_ngrams;
    let mut recipe = Recipe::default();
    recipe.weighting = weighting;
    recipe.tokenizer = Some(tokenizer);
    recipe
}

/// As training makes a row: by the keys, which get their names afterwards.
fn trained(recipe: &Recipe, text: &str) -> Row {
    let mut finder = KeyFinder::default();
    let mut keys: Vec<u64> = finder.keys(recipe, [text]).collect();
    keys.sort_unstable();
    keys.dedup();
    let mut names = vec![String::new(); keys.len()];
    let column_of = |key| keys.binary_search(&key).ok().map(|column| column as u32);
    let mut scratch = Scratch::default();
    let featurizer = Featurizer::of_keys(recipe, &keys);
    let row = featurizer.entries([text], &mut scratch).clone();
    featurizer.name_terms(&[text], &mut scratch, column_of, |column, name| {
        names[column as usize] = name.into()
    });
    let named = row
        .columns
        .iter()
        .map(|&column| names[column as usize].clone());
    named.zip(row.values.clone()).collect()
}

fn robust(text: &str) -> Row {
    trained(&recipe(Weighting::Robust, 2, None), text)
}

fn assert_near(found: &Row, wanted: &Row, text: &str) {
    assert!(
        found.keys().eq(wanted.keys()),
        "{text:?}\n{found:?}\n{wanted:?}"
    );
    for (found, wanted) in found.values().zip(wanted.values()) {
        assert!((found / wanted - 1.0).abs() < 1e-6, "{text:?}");
    }
}

fn scored(recipe: &Recipe, known: &Terms, text: &str, scratch: &mut Scratch) -> Row {
    let features = Features::of_block(
        Names::Terms(known.clone()),
        Block::new(recipe.clone(), Vec::new()),
    );
    let row = Featurizer::new(&features)
        .unwrap()
        .entries([text], scratch)
        .clone();
    row.columns
        .iter()
        .map(|&column| known.get(column).into())
        .zip(row.values)
        .collect()
}

/// The recipes as the docs state them, for scripts with spaces but Korean.
fn plainly(text: &str, is_robust: bool) -> Row {
    let is_letter = |c: char| c.is_alphanumeric() || c == '_' || is_combining_mark(c);
    let mut tokens: Vec<String> = Vec::new();
    for piece in text.split([' ', '\n', '\t', '"']) {
        let folded: Vec<char> = piece.nfkc().flat_map(char::to_lowercase).collect();
        for run in
            folded.chunk_by(|&left, &right| left == right || is_letter(left) && is_letter(right))
        {
            let marks = if is_robust && !run[0].is_ascii() {
                1
            } else {
                2
            };
            let most = if is_letter(run[0]) { usize::MAX } else { marks };
            let mut token: String = run.iter().take(most).collect();
            while token.len() > 100 {
                token.pop();
            }
            tokens.push(token);
        }
    }
    let mut terms = tokens.clone();
    let mut distinct: Vec<&String> = Vec::new();
    for token in &tokens {
        if !distinct.contains(&token) {
            distinct.push(token);
        }
        let is_early = distinct.iter().take(32).any(|&own| own == token);
        let letters: Vec<char> = token.chars().collect();
        let prefixes = if is_robust && !is_early {
            &[6][..]
        } else {
            &[3, 4, 6]
        };
        for prefix in prefixes.iter().filter_map(|&length| letters.get(..length)) {
            terms.push(format!("{}…", String::from_iter(prefix)));
        }
        if is_robust && is_early && letters.len() >= 3 {
            for length in [2, 3] {
                terms.push(format!(
                    "…{}",
                    String::from_iter(&letters[letters.len() - length..])
                ));
            }
            for inner in letters[1..letters.len() - 1].windows(3) {
                terms.push(format!("-{}-", String::from_iter(inner)));
            }
        }
    }
    let mut length = tokens.len() as f32;
    if is_robust {
        let count = |token| tokens.iter().filter(|&own| own == token).count() as f32;
        length = distinct
            .iter()
            .map(|&token| (1.0 + count(token).ln()).powi(2))
            .sum();
    }
    if !tokens.is_empty() {
        let framed = [&["<start>".into()], &tokens[..], &["<end>".into()]].concat();
        terms.extend(framed.windows(2).map(|pair| pair.join(" ")));
    }
    let mut counts = Row::new();
    for term in terms {
        *counts.entry(term).or_default() += 1.0;
    }
    let scale = (length + 2.0).sqrt().recip();
    counts
        .into_iter()
        .map(|(term, count)| (term, scale * (1.0 + count.ln())))
        .collect()
}

fn text_of(
    random: &mut Xoshiro256PlusPlus,
    mut character: impl FnMut(&mut Xoshiro256PlusPlus) -> char,
) -> String {
    let mut text = String::new();
    for _ in 0..random.random_range(0..150) {
        let times = if random.random_bool(0.02) {
            random.random_range(2..130)
        } else {
            1
        };
        text.extend(std::iter::repeat_n(character(random), times));
    }
    text
}

#[test]
fn training_gives_the_stated_terms_and_values() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let ascii = "aaabbcdeXYZ09_   \n\t\"!-.$~";
    for case in 0..600 {
        let alphabet = if case % 2 == 0 {
            ascii.into()
        } else {
            format!("{ascii}éÉяЖ\u{301}ﬁ…—👍Ａ")
        };
        let alphabet: Vec<char> = alphabet.chars().collect();
        let text = text_of(&mut random, |random| {
            alphabet[random.random_range(0..alphabet.len())]
        });
        let compact = trained(&recipe(Weighting::Compact, 2, None), &text);
        assert_eq!(compact, plainly(&text, false), "{text:?}");
        assert_near(&robust(&text), &plainly(&text, true), &text);
    }
}

#[test]
fn scoring_finds_the_training_features_in_any_unicode_text() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(2);
    let mut scratch = Scratch::default();
    let ranges = [
        0..0x80,
        0x20..0x21,
        0x61..0x66,
        0x80..0x3100,
        0xac00..0xac10,
        0x4e00..0x4e08,
        0..0x11_0000,
    ];
    for case in 0..900 {
        let weighting = [Weighting::Robust, Weighting::Compact][case / 4 % 2];
        let (words, characters) =
            [(2, None), (4, Some((2, 4))), (1, None), (0, Some((1, 16)))][case % 4];
        let recipe = recipe(weighting, words, characters);
        let kinds = 3 + case % 5;
        let text = text_of(&mut random, |random| {
            let range = ranges[random.random_range(0..kinds)].clone();
            char::from_u32(random.random_range(range)).unwrap_or('-')
        });
        // A model keeps only some of the terms.
        let mut wanted = trained(&recipe, &text);
        wanted.retain(|_, _| random.random_bool(0.7));
        let known: Terms = wanted
            .keys()
            .map(String::as_str)
            .chain(["never seen", "nowh…"])
            .collect();
        assert_eq!(
            scored(&recipe, &known, &text, &mut scratch),
            wanted,
            "{text:?}"
        );
    }
}

#[test]
fn chinese_gives_characters_and_korean_its_syllables_too() {
    let names = |text| robust(text).into_keys().collect::<Vec<_>>().join("|");
    assert_eq!(names("我爱"), "<start> 我|我|我 爱|爱|爱 <end>");
    assert_eq!(
        names("영화"),
        "-영-|-영화-|-화-|<start> 영화|영화|영화 <end>"
    );
}

#[test]
fn spellings_that_read_alike_give_the_same_row() {
    for (plain, others) in [
        (
            "it's",
            &["it’s", "IT&#39;S", "it&#x2019;s", "it&#146;s", "it&rsquo;s"][..],
        ),
        (
            "a \"word\"",
            &[
                "a “word”",
                "a &quot;word&quot;",
                "a\u{202a} wo\u{200b}r\u{2060}d",
            ],
        ),
        (
            "été ÿ",
            &[
                "&eacute;t&Eacute;&nbsp;&yuml;",
                "e\u{301}\u{200b}te\u{200b}\u{301} Ÿ",
            ],
        ),
        ("😡 👍", &["😡😡😡 👍🏽👍🏿"]),
        ("ممتاز", &["مُمْتَازٌ", "ممتـــاز"]),
        ("كريم", &["کریم"]),
        ("שלום", &["שָׁלוֹם"]),
    ] {
        for other in others {
            assert_eq!(robust(other), robust(plain), "{other}");
        }
    }
    assert!(robust("ΟΧΙ").contains_key("οχι") && robust("όχι").contains_key("οχι"));
    assert!(robust("at&t; &bogus; &#xd800;").contains_key("bogus"));
}

#[test]
fn words_that_a_language_keeps_apart_stay_apart() {
    for (one, other) in [
        ("sık", "sik"),
        ("πότε", "ποτέ"),
        ("año", "ano"),
        ("على", "علي"),
        ("всё", "все"),
    ] {
        assert!(
            robust(one).contains_key(one) && !robust(other).contains_key(one),
            "{one}"
        );
    }
}

#[test]
fn repeating_a_text_leaves_its_values_nearly_as_they_are() {
    let once = robust("cheap pills buy now ");
    for times in [2, 30, 5000] {
        let repeated = robust(&"cheap pills buy now ".repeat(times));
        for term in ["cheap", "buy now", "…lls"] {
            assert!(
                (1.0..1.25).contains(&(repeated[term] / once[term])),
                "{term}"
            );
        }
    }
}

//! Holds the compact recipe's two fast paths, training's and scoring's, to a plain one on strings.

use std::collections::BTreeMap;

use irsmd_data::{Features, Names, Recipe, Terms, Tokenizer, Weighting};
use irsmd_text::{Featurizer, Scratch, TermCounter, Vocabulary};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

type Row = BTreeMap<String, f32>;

fn recipe(word_ngrams: u8, char_ngrams: Option<(u8, u8)>) -> Recipe {
    let mut tokenizer = Tokenizer::default();
    tokenizer.word_ngrams = word_ngrams;
    tokenizer.char_ngrams = char_ngrams;
    let mut recipe = Recipe::default();
    recipe.weighting = Weighting::Compact;
    recipe.tokenizer = Some(tokenizer);
    recipe
}

fn trained(recipe: &Recipe, text: &str) -> Row {
    let mut counter = TermCounter::default();
    let row = counter.count(recipe, [text].into_iter()).clone();
    let mut vocabulary = Vocabulary::default();
    let numbers = vocabulary.absorb(&counter, usize::MAX);
    let names = vocabulary.names(row.columns.iter().map(|&own| numbers[own as usize]));
    names.iter().map(String::from).zip(row.values).collect()
}

fn scored(recipe: &Recipe, known: &Terms, text: &str, scratch: &mut Scratch) -> Row {
    let mut features = Features::new(Names::Terms(known.clone()));
    features.recipe = recipe.clone();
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

/// The recipe as the docs state it, for scripts with spaces but Korean.
fn plainly(text: &str) -> Row {
    let is_letter = |c: char| c.is_alphanumeric() || c == '_' || is_combining_mark(c);
    let mut tokens: Vec<String> = Vec::new();
    for piece in text.split([' ', '\n', '\t', '"']) {
        let folded: Vec<char> = piece.nfkc().flat_map(char::to_lowercase).collect();
        for run in
            folded.chunk_by(|&left, &right| left == right || is_letter(left) && is_letter(right))
        {
            let mut token: String = run
                .iter()
                .take(if is_letter(run[0]) { usize::MAX } else { 2 })
                .collect();
            while token.len() > 100 {
                token.pop();
            }
            tokens.push(token);
        }
    }
    let mut terms = tokens.clone();
    for token in &tokens {
        for length in [3, 4, 6]
            .into_iter()
            .filter(|&length| token.chars().count() >= length)
        {
            terms.push(token.chars().take(length).chain(['…']).collect());
        }
    }
    if !tokens.is_empty() {
        let framed = [&["<start>".into()], &tokens[..], &["<end>".into()]].concat();
        terms.extend(framed.windows(2).map(|pair| pair.join(" ")));
    }
    let mut counts = Row::new();
    for term in terms {
        *counts.entry(term).or_default() += 1.0;
    }
    let scale = ((tokens.len() + 2) as f32).sqrt().recip();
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
        assert_eq!(trained(&recipe(2, None), &text), plainly(&text), "{text:?}");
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
        let recipe = [
            recipe(2, None),
            recipe(4, Some((2, 4))),
            recipe(1, None),
            recipe(0, Some((1, 16))),
        ][case % 4]
            .clone();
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
    let names = |text| {
        trained(&recipe(2, None), text)
            .into_keys()
            .collect::<Vec<_>>()
            .join("|")
    };
    assert_eq!(names("我爱"), "<start> 我|我|我 爱|爱|爱 <end>");
    assert_eq!(
        names("영화"),
        "-영-|-영화-|-화-|<start> 영화|영화|영화 <end>"
    );
}

#[test]
fn a_full_vocabulary_keeps_room_for_words() {
    let mut vocabulary = Vocabulary::default();
    for text in [
        "a b c d e f g h i j k l m",
        "m l k j i h g f e d c b a",
        "new",
    ] {
        let mut counter = TermCounter::default();
        counter.count(&recipe(2, None), [text].into_iter());
        vocabulary.absorb(&counter, 40);
    }
    let names = vocabulary.names(0..vocabulary.len() as u32);
    // The last text adds its word and its prefix, but not its two pairs.
    assert_eq!(names.iter().skip(30).collect::<Vec<_>>(), ["new", "new…"]);
}

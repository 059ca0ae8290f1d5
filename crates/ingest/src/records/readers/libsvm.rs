//! LIBSVM: `label[,label...] [qid:N] index:value ... [# comment]`.

use irsmd_data::surely_rise;

use super::ones;
use super::reader::{FaultAt, Reader};
use crate::messages::{BadEntry, Fault, Oddity};
use crate::records::block::Block;
use crate::records::cells::{add_labels, parse_value};
use crate::records::lines::{filled_lines, offset_in, split_word};

pub(crate) struct Libsvm;

impl Reader for Libsvm {
    fn parse(&self, chunk: &str, starts_input: bool, block: &mut Block) -> Result<(), FaultAt> {
        let mut lines = rows(chunk).peekable();
        if starts_input {
            lines.next_if(|line| is_count_header(line));
        }
        for line in lines {
            let entries =
                parse_labels(line, block).map_err(|fault| FaultAt::piece(chunk, line, fault))?;
            parse_entries(chunk, entries, block)?;
        }
        Ok(())
    }
}

/// The lines that are neither blank nor comments.
pub(crate) fn rows(chunk: &str) -> impl Iterator<Item = &str> {
    filled_lines(chunk).filter(|line| !line.starts_with('#'))
}

/// `rows columns labels`, as the extreme classification repository writes it.
pub(crate) fn is_count_header(line: &str) -> bool {
    line.split_whitespace().take(4).count() == 3
        && line
            .split_whitespace()
            .all(|word| word.parse::<u64>().is_ok())
}

/// Whether `word` is meant as `index:value`, well formed or not.
fn is_entry(word: &str) -> bool {
    word.split_once(':')
        .is_some_and(|(index, _)| index == "qid" || index.parse::<f64>().is_ok())
}

/// Of the words after the labels in the first `lines`: those that are meant as entries, and the
/// others.
pub(crate) fn count_entries(head: &str, lines: usize) -> (usize, usize) {
    let mut entries = 0;
    let mut others = 0;
    for line in rows(head).take(lines).filter(|line| !is_count_header(line)) {
        let mut words = line
            .split_whitespace()
            .take_while(|word| !word.starts_with('#'))
            .take(20)
            .peekable();
        // Pass over the labels: those that end in a comma, and the last.
        while words.next_if(|word| word.ends_with(',')).is_some() {}
        words.next_if(|word| !is_entry(word));
        for word in words {
            if is_entry(word) {
                entries += 1;
            } else {
                others += 1;
            }
            if is_entry(word) && word.contains('#') {
                break;
            }
        }
    }
    (entries, others)
}

/// Returns what follows the labels.
fn parse_labels<'a>(mut line: &'a str, block: &mut Block) -> Result<&'a str, Fault> {
    loop {
        let (word, rest) = split_word(line);
        if is_entry(word) || word.starts_with('#') {
            return Ok(line);
        }
        // A name may hold the sign, as `C#` does, but after a number it starts a comment.
        if let Some((number, _)) = word.split_once('#')
            && number.parse::<f64>().is_ok()
            && !is_entry(split_word(rest).0)
        {
            block.add_label(number)?;
            return Ok(&line[number.len()..]);
        }
        add_labels(word, Some(','), block)?;
        if !word.ends_with(',') && !rest.starts_with(',') {
            return Ok(rest);
        }
        line = rest;
    }
}

/// Parses `entries`, a part of a line of `chunk`, and ends the row.
pub(super) fn parse_entries(chunk: &str, entries: &str, block: &mut Block) -> Result<(), FaultAt> {
    let start = offset_in(chunk, entries);
    let end = start + entries.len();
    let mut at = start;
    if entries.ends_with(":1") && ones::parse_row(chunk.as_bytes(), start..end, block) {
        at = end;
    }
    while at < end {
        at = parse_common_entries(chunk.as_bytes(), at, end, block);
        let (word, rest) = split_word(chunk[at.min(end)..end].trim_start());
        let entry = word.split_once('#').map_or(word, |(entry, _)| entry);
        if entry.is_empty() {
            break;
        }
        if let Err(why) = parse_any_entry(entry, block) {
            let fault = Fault::bad_entry(entry, why);
            return Err(FaultAt { at, fault });
        }
        let starts_comment = entry.len() < word.len();
        if starts_comment {
            break;
        }
        at = end - rest.len();
    }
    if !surely_rise(&block.keys[block.row_start()..]) {
        sort_and_sum(block, start)?;
    }
    block.end_row(1.0);
    Ok(())
}

fn parse_any_entry(word: &str, block: &mut Block) -> Result<(), BadEntry> {
    let (index, value) = word.split_once(':').ok_or(BadEntry::NoColon)?;
    if index == "qid" {
        return Ok(());
    }
    let index = index.parse().map_err(|_| BadEntry::Index)?;
    push(block, index, parse_value(value)?);
    Ok(())
}

#[inline]
fn push(block: &mut Block, index: u64, value: f32) {
    if value != 0.0 {
        block.keys.push(index);
        block.values.push(value);
    }
}

/// The fast path: an index of up to 8 digits, a finite value, one blank. Returns the start of the
/// first other entry.
#[inline]
fn parse_common_entries(bytes: &[u8], mut at: usize, end: usize, block: &mut Block) -> usize {
    const POWERS_OF_TEN: [f32; 8] = [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7];
    let is_blank = |byte: u8| byte == b' ' || byte.is_ascii_whitespace();
    while at < end
        && let Some(window) = bytes[at..].first_chunk::<24>()
    {
        let (index, digits) = leading_digits(window);
        let value = &window[digits + 1..];
        if digits == 0 || window[digits] != b':' {
            break;
        }
        let (value, length) = if value[0] == b'1' && is_blank(value[1]) {
            (1.0, 1)
        } else if value.starts_with(b"0.")
            && let (fraction, places @ 1..8) = leading_digits(&value[2..])
            && is_blank(value[2 + places])
        {
            // Both numbers are exact in 32 bits, so the quotient is correctly rounded.
            (fraction as f32 / POWERS_OF_TEN[places], 2 + places)
        } else {
            let rest = &bytes[at + digits + 1..];
            match fast_float2::parse_partial::<f32, _>(rest) {
                Ok((value, length))
                    if value.is_finite() && rest.get(length).is_some_and(|&b| is_blank(b)) =>
                {
                    (value, length)
                }
                _ => break,
            }
        };
        push(block, u64::from(index), value);
        at += digits + length + 2;
    }
    at
}

/// The number that the first 8 bytes start with, and its count of digits, without a branch for each
/// digit.
#[inline]
fn leading_digits(bytes: &[u8]) -> (u32, usize) {
    const EACH_BYTE: u64 = 0x0101_0101_0101_0101;
    let bytes = bytes.first_chunk().expect("the window is long enough");
    let word = u64::from_le_bytes(*bytes) ^ (0x30 * EACH_BYTE);
    let not_digits = (word.wrapping_add(0x76 * EACH_BYTE) | word) & (0x80 * EACH_BYTE);
    let count = not_digits.trailing_zeros() / 8;
    // Neighbouring digits merge into pairs, fours and eights.
    let digits = word.wrapping_shl(64 - 8 * count);
    let pairs = (digits.wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_ffff_0000_ffff;
    let number = fours.wrapping_mul(10_000 << 32 | 1) >> 32;
    (number as u32, count as usize)
}

#[cold]
fn sort_and_sum(block: &mut Block, at: usize) -> Result<(), FaultAt> {
    let start = block.row_start();
    let mut entries: Vec<_> = block
        .keys
        .drain(start..)
        .zip(block.values.drain(start..))
        .collect();
    entries.sort_by_key(|&(index, _)| index);
    if entries.windows(2).any(|pair| pair[0].0 == pair[1].0) {
        block.oddities.push((Oddity::RepeatedIndex, at));
    }
    for repeats in entries.chunk_by(|left, right| left.0 == right.0) {
        let (index, _) = repeats[0];
        let sum: f32 = repeats.iter().map(|&(_, value)| value).sum();
        if !sum.is_finite() {
            let fault = Fault::SumTooLarge { index };
            return Err(FaultAt { at, fault });
        }
        push(block, index, sum);
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus as Random;

    use super::*;

    fn pick<'a>(random: &mut Random, choices: &[&'a str]) -> &'a str {
        choices[random.random_range(0..choices.len())]
    }

    fn digits(random: &mut Random, most: usize) -> String {
        let count = random.random_range(1..=most);
        (0..count).map(|_| random.random_range('0'..='9')).collect()
    }

    /// Entries of many lengths and spellings, a few of them faulty.
    fn random_entries(random: &mut Random) -> String {
        const ODD: [&str; 13] = [
            "qid:3",
            "18446744073709551615:1",
            "#",
            ":1",
            "7:",
            "7",
            "7:1:1",
            "7;1",
            "7:0.",
            "7:0.5x",
            "7:nan",
            "7:1e99",
            "é:1",
        ];
        let longest_index = random.random_range(1..=10);
        let kinds_of_value = random.random_range(1..=5);
        let mut line = String::new();
        for _ in 0..random.random_range(0..40) {
            let value = match random.random_range(0..kinds_of_value) {
                0 => "1".into(),
                1 => format!("0.{}", digits(random, 9)),
                2 => digits(random, 2),
                3 => format!("-{}e-{}", digits(random, 3), digits(random, 1)),
                _ => format!("1.{}", digits(random, 70)),
            };
            line += &format!("{}:{value}", digits(random, longest_index));
            line += " ";
            if random.random_ratio(1, 50) {
                line.pop();
                line += pick(random, &["\t", "  ", "\r", "\u{a0}"]);
            }
            if random.random_ratio(1, 100) {
                line += pick(random, &ODD);
                line += " ";
            }
        }
        line.trim_end().into()
    }

    fn word_by_word(entries: &str) -> Option<Block> {
        let mut block = Block::default();
        for word in entries.split_whitespace().take_while(|&word| word != "#") {
            parse_any_entry(word, &mut block).ok()?;
        }
        sort_and_sum(&mut block, 0).ok()?;
        Some(block)
    }

    #[test]
    fn the_fast_paths_read_what_the_general_one_does() {
        let mut random = Random::seed_from_u64(1);
        for _ in 0..5000 {
            let entries = random_entries(&mut random);
            let before = random_entries(&mut random) + "\n";
            let chunk = format!("{before}{entries}\n{}", random_entries(&mut random));
            let mut block = Block::default();
            let outcome =
                parse_entries(&chunk, &chunk[before.len()..][..entries.len()], &mut block);
            let expected = word_by_word(&entries);
            assert_eq!(outcome.is_ok(), expected.is_some(), "{entries}");
            if let Some(expected) = expected {
                assert_eq!(block.keys, expected.keys, "{entries}");
                assert_eq!(block.values, expected.values, "{entries}");
            }
        }
    }
}

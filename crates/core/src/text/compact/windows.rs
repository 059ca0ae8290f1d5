//! Cuts a very long text into windows, so that the buffers for its tokens stay small.

/// A window ends at the first safe place after so many bytes.
pub(super) const WINDOW: usize = 1 << 20;

/// Pieces of at least `size` bytes, whose tokens in turn are those of `text`.
pub(super) fn windows(mut text: &str, size: usize) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let end = (size..text.len()).find(|&at| is_between_tokens(text, at));
        let (window, rest) = text.split_at(end.unwrap_or(text.len()));
        text = rest;
        Some(window).filter(|window| !window.is_empty())
    })
}

/// True only where folding joins nothing, and no token goes on.
fn is_between_tokens(text: &str, at: usize) -> bool {
    let Some((before, after)) = text.split_at_checked(at) else {
        return false;
    };
    let (Some(last), Some(next)) = (before.chars().next_back(), after.chars().next()) else {
        return false;
    };
    let is_ideograph = |character| matches!(character, '\u{4e00}'..='\u{9fff}');
    let is_mark = |character: char| character.is_ascii_punctuation() && character != '_';
    let are_two_marks = is_mark(last) && is_mark(next) && last != next;
    last == ' ' || are_two_marks || (is_ideograph(last) && is_ideograph(next))
}

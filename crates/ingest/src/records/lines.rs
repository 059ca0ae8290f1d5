//! Finds the lines and words of a chunk.

/// Files that were joined by `cat` have a byte-order mark in the middle, and DOS ends a file with
/// Ctrl-Z.
pub(super) fn is_padding(character: char) -> bool {
    character.is_whitespace() || character == '\u{feff}' || character == '\u{1a}'
}

/// The lines of `chunk` that hold more than padding, trimmed.
pub(super) fn filled_lines(chunk: &str) -> impl Iterator<Item = &str> {
    let mut start = 0;
    let ends = memchr::memchr_iter(b'\n', chunk.as_bytes()).chain([chunk.len()]);
    let lines = ends.map(move |end| {
        let line = &chunk[start..end];
        start = end + 1;
        line.trim_matches(is_padding)
    });
    lines.filter(|line| !line.is_empty())
}

/// Where `piece`, a slice of `chunk`, starts in it.
pub(super) fn offset_in(chunk: &str, piece: &str) -> usize {
    piece.as_ptr().addr() - chunk.as_ptr().addr()
}

/// The first word of `text`, and what follows the white space after it. Both are slices of `text`,
/// even if empty, so that [`offset_in`] can place them.
pub(super) fn split_word(text: &str) -> (&str, &str) {
    match text.split_once(char::is_whitespace) {
        Some((word, rest)) => (word, rest.trim_start()),
        None => text.split_at(text.len()),
    }
}

//! Characters that a reader overlooks, or takes for others.

/// The character that stands for a lower-case one in NFKC. None if it is left out.
pub(super) fn usual(character: char) -> Option<char> {
    if is_default_ignorable(character) || is_optional_mark(character) {
        return None;
    }
    Some(match character {
        '‘' | '’' | '‛' | 'ʼ' => '\'',
        '"' | '“' | '”' | '„' | '‟' => ' ',
        '\u{2010}' => '-',
        // Persian and Arabic keyboards give different codes for yeh and for kaf.
        '\u{6cc}' => '\u{64a}',
        '\u{6a9}' => '\u{643}',
        _ => character,
    })
}

/// Unicode's `Default_Ignorable_Code_Point`, which its `NFKC_Casefold` removes.
fn is_default_ignorable(character: char) -> bool {
    matches!(
        u32::from(character),
        0xad | 0x34f
            | 0x61c
            | 0x115f..=0x1160
            | 0x17b4..=0x17b5
            | 0x180b..=0x180f
            | 0x200b..=0x200f
            | 0x202a..=0x202e
            | 0x2060..=0x206f
            | 0x3164
            | 0xfe00..=0xfe0f
            | 0xfeff
            | 0xffa0
            | 0xfff0..=0xfff8
            | 0x1bca0..=0x1bca3
            | 0x1d173..=0x1d17a
            | 0xe0000..=0xe0fff
    )
}

/// Marks that most writers leave out.
fn is_optional_mark(character: char) -> bool {
    let code = u32::from(character);
    let is_hebrew_point =
        matches!(code, 0x591..=0x5bd | 0x5bf | 0x5c1..=0x5c2 | 0x5c4..=0x5c5 | 0x5c7);
    let is_arabic_vowel = matches!(code, 0x64b..=0x652 | 0x670);
    let is_tatweel = code == 0x640;
    let is_skin_tone = matches!(code, 0x1f3fb..=0x1f3ff);
    is_hebrew_point || is_arabic_vowel || is_tatweel || is_skin_tone
}

/// A folded Greek word as its capitals spell it, if that differs. They carry no stress mark, but
/// the mark tells words apart, so both spellings are terms.
pub(crate) fn without_tonos(word: &str) -> Option<String> {
    let bare = |character| match character {
        'ά' => 'α',
        'έ' => 'ε',
        'ή' => 'η',
        'ί' => 'ι',
        'ό' => 'ο',
        'ύ' => 'υ',
        'ώ' => 'ω',
        'ΐ' => 'ϊ',
        'ΰ' => 'ϋ',
        _ => character,
    };
    let has_tonos = word.chars().any(|character| bare(character) != character);
    has_tonos.then(|| word.chars().map(bare).collect())
}

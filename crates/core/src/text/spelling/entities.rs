//! HTML's character references, which scraped text is full of.
//!
//! The names are those of Latin letters and of punctuation. They are part of a recipe, so they are
//! listed here and do not come from a library, whose list may grow.

/// The names of U+00A0 to U+00FF.
const LATIN_1: &str = "nbsp iexcl cent pound curren yen brvbar sect uml copy ordf laquo not shy reg macr deg \
    plusmn sup2 sup3 acute micro para middot cedil sup1 ordm raquo frac14 frac12 frac34 iquest \
    Agrave Aacute Acirc Atilde Auml Aring AElig Ccedil Egrave Eacute Ecirc Euml Igrave Iacute \
    Icirc Iuml ETH Ntilde Ograve Oacute Ocirc Otilde Ouml times Oslash Ugrave Uacute Ucirc \
    Uuml Yacute THORN szlig agrave aacute acirc atilde auml aring aelig ccedil egrave eacute \
    ecirc euml igrave iacute icirc iuml eth ntilde ograve oacute ocirc otilde ouml divide \
    oslash ugrave uacute ucirc uuml yacute thorn yuml";

/// Between the `&` and the `;`.
const LONGEST_NAME: usize = 8;

/// `text` with each reference replaced by its character. If it has any `&`, the result is in `room`.
#[inline]
pub(crate) fn without_entities<'a>(text: &'a str, room: &'a mut String) -> &'a str {
    if !text.as_bytes().contains(&b'&') {
        return text;
    }
    room.clear();
    let mut parts = text.split('&');
    room.push_str(parts.next().unwrap_or_default());
    for part in parts {
        let (character, rest) = leading_reference(part).unwrap_or(('&', part));
        room.push(character);
        room.push_str(rest);
    }
    room
}

/// The character that the text after an `&` names, and what follows the `;`.
fn leading_reference(text: &str) -> Option<(char, &str)> {
    let mut bytes = text.bytes().take(LONGEST_NAME + 1);
    let end = bytes.position(|byte| byte == b';')?;
    let character = match text[..end].strip_prefix('#') {
        Some(number) => numbered(number),
        None => named(&text[..end]),
    };
    Some((character?, &text[end + 1..]))
}

fn numbered(number: &str) -> Option<char> {
    let code = match number.strip_prefix(['x', 'X']) {
        Some(digits) => u32::from_str_radix(digits, 16).ok()?,
        None => number.parse().ok()?,
    };
    match code {
        // HTML reads these as windows-1252.
        145..=151 => "‘’“”•–—".chars().nth(code as usize - 145),
        _ => char::from_u32(code),
    }
}

fn named(name: &str) -> Option<char> {
    Some(match name {
        "amp" => '&',
        "lt" => '<',
        "gt" => '>',
        "quot" => '"',
        "apos" => '\'',
        "lsquo" => '‘',
        "rsquo" => '’',
        "ldquo" => '“',
        "rdquo" => '”',
        "bdquo" => '„',
        "ndash" => '–',
        "mdash" => '—',
        "hellip" => '…',
        "bull" => '•',
        "euro" => '€',
        "trade" => '™',
        "oelig" | "OElig" => 'œ',
        "scaron" | "Scaron" => 'š',
        _ => {
            let place = LATIN_1.split(' ').position(|own| own == name)?;
            char::from(0xa0 + place as u8)
        }
    })
}

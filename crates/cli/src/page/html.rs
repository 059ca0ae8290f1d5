//! Markup that can hold users' text only as text.

use std::fmt::{self, Display};

/// Trusted markup. Any other string gets in through [`text`].
#[derive(Clone, Default)]
pub(super) struct Html(pub(super) String);

impl Display for Html {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.0)
    }
}

impl FromIterator<Self> for Html {
    fn from_iter<I: IntoIterator<Item = Self>>(parts: I) -> Self {
        Self(parts.into_iter().map(|part| part.0).collect())
    }
}

/// Escaped, for an element's content or a quoted attribute.
pub(super) fn text(content: impl Display) -> Html {
    let escape = |character: char| match character {
        '&' => "&amp;".into(),
        '<' => "&lt;".into(),
        '>' => "&gt;".into(),
        '"' | '\'' => format!("&#{};", u32::from(character)),
        _ if character.is_control() => " ".into(),
        _ => character.to_string(),
    };
    Html(content.to_string().chars().map(escape).collect())
}

/// `opening` is a tag's name with any fixed attributes.
pub(super) fn element(opening: &'static str, content: impl IntoIterator<Item = Html>) -> Html {
    let name = opening.split(' ').next().unwrap_or(opening);
    Html(format!(
        "<{opening}>{}</{name}>",
        content.into_iter().collect::<Html>()
    ))
}

pub(super) fn section(title: &str, about: &str, content: impl IntoIterator<Item = Html>) -> Html {
    let mut parts = vec![element("h2", [text(title)]), element("p", [text(about)])];
    parts.extend(content);
    element("section", parts)
}

/// A table that scrolls within the page when it is long.
pub(super) fn table(header: &[&str], rows: impl IntoIterator<Item = Vec<Html>>) -> Html {
    let head = element("tr", header.iter().map(|name| element("th", [text(name)])));
    let row = |cells: Vec<Html>| element("tr", cells.into_iter().map(|cell| element("td", [cell])));
    let body = element("tbody", rows.into_iter().map(row));
    let table = element("table", [element("thead", [head]), body]);
    element("div class=scroll", [table])
}

//! Reads a list or an object that was printed into a cell by JSON, Python, NumPy or R.

use irsmd_core::Field;

const MAX_DEPTH: usize = 16;

/// The value that `cell` spells, if all of it is one list or object. Names must be in quotes, so
/// `[deleted]` is none.
pub(super) fn parse(cell: &str) -> Option<Field<'static>> {
    if !cell.ends_with([']', '}', ')']) {
        return None;
    }
    let mut parser = Parser { rest: cell };
    let value = parser.value(0)?;
    parser.rest.is_empty().then_some(value)
}

struct Parser<'a> {
    rest: &'a str,
}

impl Parser<'_> {
    /// Passes over `start` if it comes next.
    fn take(&mut self, start: &str) -> bool {
        let Some(rest) = self.rest.trim_start().strip_prefix(start) else {
            return false;
        };
        self.rest = rest;
        true
    }

    fn value(&mut self, depth: usize) -> Option<Field<'static>> {
        if depth > MAX_DEPTH {
            return None;
        }
        if self.take("set()") || self.take("character(0)") {
            return Some(Field::List(Vec::new()));
        }
        if self.take("[") {
            return self.items("]", depth);
        }
        if self.take("{") {
            return self.items("}", depth);
        }
        if self.take("c(") {
            return self.items(")", depth);
        }
        if self.take("np.") {
            return self.numpy_scalar(depth);
        }
        // `(1)` is a name, and `(1,)` a tuple.
        if (self.rest.contains(',') || self.rest == "()") && self.take("(") {
            return self.items(")", depth);
        }
        for quote in ["'", "\"", "u'"] {
            if self.take(quote) {
                return self.string(quote.chars().next_back()?);
            }
        }
        self.word()
    }

    /// What follows `np.` in `np.True_` or `np.float64(1.0)`.
    fn numpy_scalar(&mut self, depth: usize) -> Option<Field<'static>> {
        for (name, value) in [
            ("True_", Field::Truth(true)),
            ("False_", Field::Truth(false)),
            ("nan", Field::Missing),
        ] {
            if self.take(name) {
                return Some(value);
            }
        }
        self.rest = self
            .rest
            .trim_start_matches(|c: char| c.is_ascii_alphanumeric() || c == '_');
        self.take("(").then_some(())?;
        let value = self.value(depth + 1)?;
        self.take(")").then_some(value)
    }

    /// NumPy writes no commas between items.
    fn items(&mut self, close: &str, depth: usize) -> Option<Field<'static>> {
        let mut items = Vec::new();
        let mut fields = Vec::new();
        while !self.take(close) {
            let item = self.value(depth + 1)?;
            if self.take(":") {
                let key = item.as_text()?.into_owned();
                fields.push((key.into(), self.value(depth + 1)?));
            } else {
                items.push(item);
            }
            self.take(",");
        }
        if fields.is_empty() {
            return Some(Field::List(items));
        }
        (items.is_empty() && close == "}").then_some(Field::Object(fields))
    }

    fn string(&mut self, quote: char) -> Option<Field<'static>> {
        let mut as_json = String::from('"');
        let mut characters = self.rest.chars();
        loop {
            match characters.next()? {
                end if end == quote => break,
                '"' => as_json.push_str("\\\""),
                '\\' => match characters.next()? {
                    '\'' => as_json.push('\''),
                    'x' => as_json.push_str("\\u00"),
                    other => as_json.extend(['\\', other]),
                },
                other => as_json.push(other),
            }
        }
        as_json.push('"');
        self.rest = characters.as_str();
        serde_json::from_str(&as_json).ok().map(Field::into_owned)
    }

    fn word(&mut self) -> Option<Field<'static>> {
        let rest = self.rest.trim_start();
        let end = rest.find(|c: char| c.is_whitespace() || ",:]})".contains(c))?;
        self.rest = &rest[end..];
        match &rest[..end] {
            "true" | "True" => Some(Field::Truth(true)),
            "false" | "False" => Some(Field::Truth(false)),
            "null" | "None" | "nan" | "NaN" => Some(Field::Missing),
            // As text, a code such as 1.10 keeps its spelling.
            word => word
                .parse::<f64>()
                .ok()
                .map(|_| Field::Text(word.to_owned().into())),
        }
    }
}

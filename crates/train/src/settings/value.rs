//! The value of a setting, whatever its type.

use std::fmt;

use irsmd_core::Loss;

use super::kinds::{ClassWeight, MirrorMap, Penalty, Sampling};

/// The value of one setting.
#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    /// Of a switch.
    On,
    /// Any number.
    Number(f64),
    /// A whole number from 0.
    Count(u64),
    /// A label, or the name of a choice.
    Name(String),
    /// Class weights.
    Weights(ClassWeight),
}

impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::On => out.write_str("true"),
            Self::Number(number) => write!(out, "{number:?}"),
            Self::Count(count) => write!(out, "{count}"),
            Self::Name(name) => out.write_str(name),
            Self::Weights(weights) => write!(out, "{weights}"),
        }
    }
}

/// Which [`Value`]s a setting takes.
#[derive(Clone, Copy, Debug)]
pub enum ValueKind {
    /// [`Value::On`]
    Switch,
    /// [`Value::Number`]
    Number,
    /// [`Value::Count`], up to this one.
    Count(u64),
    /// [`Value::Name`], one of these.
    Choice(fn() -> Vec<&'static str>),
    /// Any [`Value::Name`].
    Label,
    /// [`Value::Weights`]
    Weights,
}

impl ValueKind {
    pub(super) fn parse(self, text: &str) -> Result<Value, String> {
        match self {
            Self::Switch => Ok(Value::On),
            Self::Number => text
                .parse()
                .map(Value::Number)
                .map_err(|_| "give a number".into()),
            Self::Count(most) => match text.parse() {
                Ok(count) if count <= most => Ok(Value::Count(count)),
                _ => Err(format!("give a whole number from 0 to {most}")),
            },
            Self::Choice(_) | Self::Label => Ok(Value::Name(text.into())),
            Self::Weights => parse_class_weight(text)
                .map(Value::Weights)
                .ok_or("give `balanced`, or LABEL=WEIGHT,...".into()),
        }
    }
}

fn parse_class_weight(text: &str) -> Option<ClassWeight> {
    if text == "balanced" {
        return Some(ClassWeight::Balanced);
    }
    let mut weights = Vec::new();
    for pair in text.split(',') {
        let (label, weight) = pair.rsplit_once('=').or(pair.rsplit_once(':'))?;
        weights.push((label.trim().into(), weight.trim().parse().ok()?));
    }
    Some(ClassWeight::ByLabel(weights))
}

/// The type of a field of the settings.
pub(super) trait Field: Sized {
    const KIND: ValueKind;

    /// None if it is not set.
    fn to_value(&self) -> Option<Value>;

    /// None if the value is of another kind.
    fn from_value(value: Value) -> Option<Self>;
}

impl Field for bool {
    const KIND: ValueKind = ValueKind::Switch;

    fn to_value(&self) -> Option<Value> {
        self.then_some(Value::On)
    }

    fn from_value(value: Value) -> Option<Self> {
        (value == Value::On).then_some(true)
    }
}

/// An optional field whose type a variant of [`Value`] holds as it is.
macro_rules! plain_fields {
    ($($type:ty: $variant:ident, $kind:ident;)*) => {$(
        impl Field for Option<$type> {
            const KIND: ValueKind = ValueKind::$kind;

            fn to_value(&self) -> Option<Value> {
                self.clone().map(Value::$variant)
            }

            fn from_value(value: Value) -> Option<Self> {
                let Value::$variant(own) = value else { return None };
                Some(Some(own))
            }
        }
    )*};
}

plain_fields! {
    f64: Number, Number;
    String: Name, Label;
    ClassWeight: Weights, Weights;
}

macro_rules! count_fields {
    ($($type:ty),*) => {$(
        impl Field for Option<$type> {
            const KIND: ValueKind = ValueKind::Count(<$type>::MAX as u64);

            fn to_value(&self) -> Option<Value> {
                self.map(|count| Value::Count(count as u64))
            }

            fn from_value(value: Value) -> Option<Self> {
                let Value::Count(count) = value else { return None };
                <$type>::try_from(count).ok().map(Some)
            }
        }
    )*};
}

count_fields!(u32, u64, usize);

/// An optional field whose type lists all its values, each with a `name`.
macro_rules! choice_fields {
    ($($type:ty: $all:ident),*) => {$(
        impl Field for Option<$type> {
            const KIND: ValueKind = ValueKind::Choice(|| <$type>::$all.iter().map(|own| own.name()).collect());

            fn to_value(&self) -> Option<Value> {
                self.map(|own| Value::Name(own.name().into()))
            }

            fn from_value(value: Value) -> Option<Self> {
                let Value::Name(name) = value else { return None };
                <$type>::$all.iter().copied().find(|own| own.name() == name).map(Some)
            }
        }
    )*};
}

choice_fields!(Loss: WITH_REGRESSION, MirrorMap: ALL, Penalty: ALL, Sampling: ALL);

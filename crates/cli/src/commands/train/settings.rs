//! A flag for each of the trainer's settings.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Arg, ArgAction, ArgMatches, Args, Command, Error, FromArgMatches};
use irsmd_train::{Definition, Group, Settings, Value, ValueKind};

pub(super) const LENGTH: &str = "Length and checkpoints";

#[derive(Default)]
pub(crate) struct SettingFlags(pub Settings);

fn heading(group: Group) -> Option<&'static str> {
    match group {
        Group::Main => None,
        Group::Learning => Some("What to learn"),
        Group::Length => Some(LENGTH),
        Group::Paper => Some("The paper's settings (those not given come from the data)"),
    }
}

fn flag(definition: &'static Definition) -> Arg {
    let mut flag = Arg::new(definition.key)
        .long(definition.key)
        .help(definition.help.trim().trim_end_matches('.'))
        .help_heading(heading(definition.group))
        .conflicts_with_all(definition.excludes);
    if !matches!(definition.kind, ValueKind::Switch) {
        flag = flag.value_name(definition.placeholder.unwrap_or("VALUE"));
    }
    let parse = |text: &str| definition.parse(text);
    match definition.kind {
        ValueKind::Switch => flag.action(ArgAction::SetTrue),
        ValueKind::Choice(names) => {
            flag.value_parser(PossibleValuesParser::new(names()).map(Value::Name))
        }
        ValueKind::Count(_) => flag.value_parser(parse),
        ValueKind::Number | ValueKind::Label => {
            flag.value_parser(parse).allow_negative_numbers(true)
        }
        ValueKind::Weights => flag.value_parser(parse).allow_hyphen_values(true),
    }
}

impl Args for SettingFlags {
    fn augment_args(command: Command) -> Command {
        // The headings appear in the order of their first flags.
        let mut definitions: Vec<_> = Settings::DEFINITIONS.iter().collect();
        definitions.sort_by_key(|definition| definition.group as u8);
        command.args(definitions.into_iter().map(flag))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for SettingFlags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, Error> {
        let mut flags = Self::default();
        flags.update_from_arg_matches(matches)?;
        Ok(flags)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), Error> {
        for definition in Settings::DEFINITIONS {
            let given = match definition.kind {
                ValueKind::Switch => matches.get_flag(definition.key).then_some(Value::On),
                _ => matches.get_one::<Value>(definition.key).cloned(),
            };
            if let Some(value) = given {
                self.0
                    .set(definition.key, value)
                    .expect("the flag's parser checked it");
            }
        }
        Ok(())
    }
}

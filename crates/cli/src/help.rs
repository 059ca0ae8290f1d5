//! `-h` shows the usual flags on one screen, and `--help` all.

use clap::Command;

/// Of the flags under a heading, those that `-h` shows too.
const USUAL: [&str; 8] = [
    "label_column",
    "text_column",
    "feature_column",
    "teacher",
    "annotate",
    "keep",
    "least_sure",
    "json",
];
/// Of the others, those that it leaves out.
const RARE: [&str; 5] = ["strength", "valid", "exact", "labels", "resume"];

pub(crate) fn shortened(command: Command) -> Command {
    let examples = command
        .get_after_help()
        .map(ToString::to_string)
        .unwrap_or_default();
    let first_examples: Vec<&str> = examples.lines().take(2).collect();
    let command = command.mut_args(|flag| {
        let id = flag.get_id().as_str();
        let is_usual =
            USUAL.contains(&id) || (flag.get_help_heading().is_none() && !RARE.contains(&id));
        let help = flag.get_help().map(ToString::to_string).unwrap_or_default();
        let gist = help
            .split([';', ':', '.', '['])
            .next()
            .unwrap_or_default()
            .trim_end()
            .to_owned();
        flag.hide_short_help(!is_usual).long_help(help).help(gist)
    });
    let command = command
        .after_help(first_examples.join("\n"))
        .after_long_help(examples);
    command.mut_subcommands(shortened)
}

//! Whether an input can give the features that are wanted.

use crate::records::input::Text;
use irsmd_core::ColumnBlock;
use irsmd_core::HeldOutBy;
use std::path::Path;

use irsmd_core::{Features, Names};

use crate::error::Result;
use crate::messages::{Fault, FeatureKind};
use crate::options::Options;

fn kind(has_indices: bool, is_raw_text: bool) -> FeatureKind {
    if has_indices {
        FeatureKind::Numbered
    } else if is_raw_text {
        FeatureKind::RawText
    } else {
        FeatureKind::Named
    }
}

/// Fails unless `text` can give the kind of columns that `wanted` has.
pub(super) fn check_text_fits(
    name: &Path,
    text: &Text<'_>,
    wanted: &Features,
    options: &Options,
) -> Result<()> {
    let format = text.format();
    if !wanted.columns.is_empty()
        && text.roles().is_none()
        && !matches!(text, Text::File(file) if file.is_empty())
    {
        let names = wanted
            .columns
            .iter()
            .map(|column| column.name.clone())
            .collect();
        return Err(Fault::NeedsColumns(names).in_input(name, options.wording));
    }
    let is_alike = |own: &ColumnBlock, wanted: &ColumnBlock| {
        own.name == wanted.name && own.kind == wanted.kind
    };
    if let Some(own) = text
        .roles()
        .map(|roles| &roles.chosen.blocks)
        .filter(|own| !own.is_empty())
        && (own.len() != wanted.columns.len()
            || !own
                .iter()
                .zip(&wanted.columns)
                .all(|(own, wanted)| is_alike(own, wanted)))
    {
        return Err(Fault::UnlikeFeatureColumns.in_input(name, options.wording));
    }
    let found = kind(format.has_indices(), format.is_raw_text());
    let wanted = kind(matches!(wanted.names, Names::Indices(_)), wanted.has_text());
    if found != wanted {
        return Err(Fault::OtherKind { format, wanted }.in_input(name, options.wording));
    }
    Ok(())
}

/// Fails unless the rows of a `.bin` file with the features `found` mean the same under `wanted`.
pub(super) fn check_packed_fits(
    name: &Path,
    found: &Features,
    wanted: &Features,
    options: &Options,
) -> Result<()> {
    if !found.fit(wanted) {
        return Err(Fault::OtherRecipe.in_input(name, options.wording));
    }
    Ok(())
}

/// Fails if a `.bin` file with the features `found` is not what the options ask for.
pub(super) fn check_packed_is_as_asked(
    name: &Path,
    found: &Features,
    options: &Options,
) -> Result<()> {
    if let Some(like) = &options.like {
        return check_packed_fits(name, found, like, options);
    }
    let stored = found.reading.held_out_by.as_ref().map(|(kind, _)| *kind);
    let lacks_columns = (options.group_column.is_some() && stored != Some(HeldOutBy::Group))
        || (options.time_column.is_some() && stored != Some(HeldOutBy::Time))
        || (!options.feature_columns.is_empty() && found.columns.is_empty());
    if lacks_columns || options.setting_against(&found.encoding().recipe).is_some() {
        return Err(Fault::PackedRecipeIsFixed.in_input(name, options.wording));
    }
    Ok(())
}

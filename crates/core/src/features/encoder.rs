//! From the values of a table's columns to entries of a row.
//!
//! | Kind | Features |
//! | --- | --- |
//! | category | `channel = phone` for each value |
//! | number | `amount ≈ 500`: a value is shared between its two nearest points, so its effect is a broken line |
//! | date | the same for its trend; and `day: month = 3`, `day: weekday = Mon`, `day: hour = 15` |
//! | vector | `embedding[7]`, less the mean |
//!
//! Any field without a value gives `amount is missing`. Models hold these names, so they never change.

use super::column::{ColumnBlock, ColumnKind, Observation};
use crate::names::{COLUMN_MARK, TermMap, Terms, labels};
use crate::record::{CivilDate, Field, SECONDS_PER_DAY};
use crate::{NO_COLUMN, Renumbered};

/// From the weekday of 1970-01-01 on.
const WEEKDAYS: [&str; 7] = ["Thu", "Fri", "Sat", "Sun", "Mon", "Tue", "Wed"];

impl ColumnBlock {
    fn feature(&self, rest: impl std::fmt::Display) -> String {
        format!("{COLUMN_MARK}{}{rest}", labels::printable(&self.name))
    }

    /// The name of the feature for one `value` of a category.
    pub fn category_feature(&self, value: &str) -> String {
        self.feature(format_args!(" = {value}"))
    }

    /// The names of its other features: one for each point, then those of the calendar, and last the
    /// one for a missing field.
    pub fn fixed_features(&self) -> Vec<String> {
        let mut names = Vec::new();
        for (place, &point) in self.points.iter().enumerate() {
            names.push(match self.kind {
                ColumnKind::Vector(_) => self.feature(format_args!("[{place}]")),
                ColumnKind::Date { .. } => {
                    let moment = Field::Time(point as i64);
                    self.feature(format_args!(
                        " ≈ {}",
                        moment
                            .as_text()
                            .unwrap_or_default()
                            .trim_end_matches(" 00:00:00")
                    ))
                }
                _ if point.abs() >= 1e16 || (point != 0.0 && point.abs() < 1e-6) => {
                    self.feature(format_args!(" ≈ {point:e}"))
                }
                _ => self.feature(format_args!(" ≈ {point}")),
            });
        }
        if matches!(self.kind, ColumnKind::Date { .. }) {
            names.extend((1..=12).map(|month| self.feature(format_args!(": month = {month}"))));
            names.extend(WEEKDAYS.map(|day| self.feature(format_args!(": weekday = {day}"))));
            names.extend((0..24).map(|hour| self.feature(format_args!(": hour = {hour}"))));
        }
        names.push(self.feature(" is missing"));
        names
    }
}

/// One block, with the columns that its features have.
struct Placed {
    block: ColumnBlock,
    /// For each of its fixed features.
    fixed: Vec<u32>,
    categories: TermMap,
    category_columns: Vec<u32>,
}

/// Some blocks, indexed once. A feature without a column is left out.
#[derive(Default)]
pub struct ColumnEncoder(Vec<Placed>);

impl ColumnEncoder {
    /// The `names` are those of the columns from `first` on.
    pub fn new<'a>(
        blocks: impl Iterator<Item = &'a ColumnBlock>,
        names: &Terms,
        first: u32,
    ) -> Self {
        let mut all = Vec::new();
        let mut known = None;
        for block in blocks {
            let (own, columns): &(TermMap, Vec<u32>) = known.get_or_insert_with(|| {
                let of_columns = || {
                    names
                        .iter()
                        .zip(first..)
                        .filter(|(name, _)| name.starts_with(COLUMN_MARK))
                };
                let own: Terms = of_columns().map(|(name, _)| name).collect();
                (
                    TermMap::from(&own),
                    of_columns().map(|(_, column)| column).collect(),
                )
            });
            let column_of = |name: &String| {
                own.get(name)
                    .map_or(NO_COLUMN, |place| columns[place as usize])
            };
            let mut placed = Placed {
                block: block.clone(),
                fixed: block.fixed_features().iter().map(column_of).collect(),
                categories: TermMap::default(),
                category_columns: Vec::new(),
            };
            let start = block.category_feature("");
            for (name, &column) in own.terms().iter().zip(columns) {
                if let Some(value) = name.strip_prefix(&start) {
                    placed.categories.insert(value);
                    placed.category_columns.push(column);
                }
            }
            all.push(placed);
        }
        Self(all)
    }

    /// Appends the entries of one record. Its `observations` come block by block, each with its
    /// block's number.
    pub fn encode<'a>(
        &self,
        observations: impl Iterator<Item = (u32, Observation<'a>)>,
        entries: &mut Renumbered,
    ) {
        let mut observations = observations.peekable();
        for (placed, number) in self.0.iter().zip(0..) {
            let first_entry = entries.columns.len();
            let mut add = |column: u32, value: f64| {
                let value = (value * f64::from(placed.block.scale)).clamp(-1e18, 1e18) as f32;
                // A list may name a category twice.
                let is_repeated = || {
                    placed.block.kind == ColumnKind::Category
                        && entries.columns[first_entry..].contains(&column)
                };
                if column != NO_COLUMN && value != 0.0 && !is_repeated() {
                    entries.columns.push(column);
                    entries.values.push(value);
                }
            };
            let mut count = 0;
            while let Some((_, observation)) = observations.next_if(|&(block, _)| block == number) {
                placed.encode(observation, count, &mut add);
                count += 1;
            }
            if count == 0 {
                add(placed.fixed[placed.fixed.len() - 1], 1.0);
            }
        }
    }
}

impl Placed {
    /// The `observation` is at this `place` in its field.
    fn encode(&self, observation: Observation<'_>, place: usize, add: &mut impl FnMut(u32, f64)) {
        let points = &self.block.points;
        let number = match observation {
            Observation::Number(number) => number,
            Observation::Category(value) => {
                return add(
                    self.categories
                        .get(value)
                        .map_or(NO_COLUMN, |own| self.category_columns[own as usize]),
                    1.0,
                );
            }
        };
        if let ColumnKind::Vector(_) = self.block.kind {
            return add(self.fixed[place], number - points[place]);
        }
        match points.partition_point(|&point| point <= number) {
            _ if points.is_empty() => {}
            0 => add(self.fixed[0], 1.0),
            above if above == points.len() => add(self.fixed[above - 1], 1.0),
            above => {
                let share = (number / 2.0 - points[above - 1] / 2.0)
                    / (points[above] / 2.0 - points[above - 1] / 2.0);
                add(self.fixed[above - 1], 1.0 - share);
                add(self.fixed[above], share);
            }
        }
        if let ColumnKind::Date { .. } = self.block.kind {
            let (day, second) = (
                (number as i64).div_euclid(SECONDS_PER_DAY),
                (number as i64).rem_euclid(SECONDS_PER_DAY),
            );
            let (months, rest) = self.fixed[points.len()..].split_at(12);
            let (weekdays, hours) = rest.split_at(WEEKDAYS.len());
            add(months[CivilDate::of_day(day).month as usize - 1], 1.0);
            add(weekdays[day.rem_euclid(7) as usize], 1.0);
            // Midnight sharp is a date without a time.
            add(hours[second as usize / 3600], f64::from(second > 0));
        }
    }
}

//! Dates of the Gregorian calendar, by Howard Hinnant's "chrono-Compatible Low-Level Date Algorithms".
//!
//! The calendar repeats after an era of 400 years. Years are counted from 1 March, so that a leap
//! day comes last.

use std::fmt;

/// Leap seconds are not counted.
pub const SECONDS_PER_DAY: i64 = 86_400;
const DAYS_PER_ERA: i64 = 146_097;
/// From 0000-03-01 to 1970-01-01.
const DAYS_TO_1970: i64 = 719_468;

/// A day of the calendar.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CivilDate {
    /// With its century.
    pub year: i64,
    /// From 1.
    pub month: i64,
    /// From 1.
    pub day: i64,
}

impl CivilDate {
    /// The date so many `days` after 1970-01-01.
    pub fn of_day(days: i64) -> Self {
        let days = days.saturating_add(DAYS_TO_1970);
        let in_era = days.rem_euclid(DAYS_PER_ERA);
        let year = (in_era - in_era / 1460 + in_era / 36_524 - in_era / 146_096) / 365;
        let in_year = in_era - (365 * year + year / 4 - year / 100);
        let from_march = (5 * in_year + 2) / 153;
        let month = (from_march + 2) % 12 + 1;
        Self {
            year: 400 * days.div_euclid(DAYS_PER_ERA) + year + i64::from(month <= 2),
            month,
            day: in_year - (153 * from_march + 2) / 5 + 1,
        }
    }

    /// The days since 1970-01-01; none if the calendar has no such date.
    pub fn to_day(self) -> Option<i64> {
        let year = self.year - i64::from(self.month <= 2);
        let in_year = (153 * ((self.month + 9) % 12) + 2) / 5 + self.day - 1;
        let of_era = year.rem_euclid(400);
        let in_era = 365 * of_era + of_era / 4 - of_era / 100 + in_year;
        let days = year.div_euclid(400) * DAYS_PER_ERA + in_era - DAYS_TO_1970;
        (Self::of_day(days) == self).then_some(days)
    }
}

impl fmt::Display for CivilDate {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{:04}-{:02}-{:02}", self.year, self.month, self.day)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn days_agree_with_known_dates() {
        for (days, date) in [
            (0, "1970-01-01"),
            (-1, "1969-12-31"),
            (11_016, "2000-02-29"),
            (19_782, "2024-02-29"),
        ] {
            assert_eq!(CivilDate::of_day(days).to_string(), date);
            assert_eq!(CivilDate::of_day(days).to_day(), Some(days));
        }
        assert_eq!(
            CivilDate {
                year: 1900,
                month: 2,
                day: 29
            }
            .to_day(),
            None
        );
    }
}

use std::fmt;
use std::ops::BitOr;

use crate::{Error, Result};

pub(super) const NAMES: [&str; 7] = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];

/// One or more days of the week. Join them with `|`.
///
/// It serializes as a list of ISO numbers, 1 for Monday to 7 for Sunday.
///
/// ```
/// use lagwise::calendar::Days;
///
/// assert_eq!(Days::SATURDAY | Days::SUNDAY, Days::WEEKEND);
/// assert_eq!((Days::WEEKDAYS | Days::SUNDAY).to_string(), "Mon-Fri+Sun");
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Days(u8);

impl Days {
    /// Monday.
    pub const MONDAY: Self = Self(1);
    /// Tuesday.
    pub const TUESDAY: Self = Self(1 << 1);
    /// Wednesday.
    pub const WEDNESDAY: Self = Self(1 << 2);
    /// Thursday.
    pub const THURSDAY: Self = Self(1 << 3);
    /// Friday.
    pub const FRIDAY: Self = Self(1 << 4);
    /// Saturday.
    pub const SATURDAY: Self = Self(1 << 5);
    /// Sunday.
    pub const SUNDAY: Self = Self(1 << 6);
    /// Monday to Friday.
    pub const WEEKDAYS: Self = Self(0b001_1111);
    /// Saturday and Sunday.
    pub const WEEKEND: Self = Self(0b110_0000);
    /// The whole week.
    pub const ALL: Self = Self(0b111_1111);

    /// Seven groups of one day each, from Monday.
    pub const EACH: [Self; 7] = [
        Self::MONDAY,
        Self::TUESDAY,
        Self::WEDNESDAY,
        Self::THURSDAY,
        Self::FRIDAY,
        Self::SATURDAY,
        Self::SUNDAY,
    ];
    /// The groups of Takaoka (2002): Monday to Friday, Saturday, and Sunday.
    pub const THREE_GROUPS: [Self; 3] = [Self::WEEKDAYS, Self::SATURDAY, Self::SUNDAY];

    /// Whether every day of `other` is among these.
    pub fn contains(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }

    /// The place of a single day in the week, from 0 for Monday.
    pub(super) fn single(self) -> Option<usize> {
        Self::EACH.iter().position(|&day| day == self)
    }

    /// 1 for each day among these and 0 for the others, from Monday.
    pub(super) fn indicator(self) -> [f64; 7] {
        Self::EACH.map(|day| f64::from(u8::from(self.contains(day))))
    }

    /// Checks that there is a group, and that no day is in two.
    pub(super) fn check_groups(groups: &[Self]) -> Result<()> {
        if groups.is_empty() {
            return Err(Error::invalid("the number of groups of days", 0, "at least 1"));
        }
        let mut seen = 0;
        for group in groups {
            if seen & group.0 != 0 {
                let name = Self(seen & group.0).to_string();
                return Err(Error::invalid(&name, "in two groups", "in at most one"));
            }
            seen |= group.0;
        }
        Ok(())
    }

    fn indices(self) -> Vec<usize> {
        (0..7).filter(|&day| self.contains(Self::EACH[day])).collect()
    }
}

impl BitOr for Days {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl fmt::Display for Days {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = |run: &[usize]| match run {
            [first, .., last] => format!("{}-{}", NAMES[*first], NAMES[*last]),
            _ => NAMES[run[0]].to_owned(),
        };
        let runs: Vec<String> = self.indices().chunk_by(|a, b| a + 1 == *b).map(name).collect();
        f.pad(&runs.join("+"))
    }
}

impl fmt::Debug for Days {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for Days {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.indices().into_iter().map(|day| day as u8 + 1))
    }
}

#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for Days {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let numbers = Vec::<u8>::deserialize(deserializer)?;
        if numbers.is_empty() || numbers.iter().any(|number| !(1..=7).contains(number)) {
            let expected = "one or more numbers from 1 to 7";
            let error = Error::invalid("the list of days", format!("{numbers:?}"), expected);
            return Err(serde::de::Error::custom(error));
        }
        Ok(Self(numbers.iter().fold(0, |days, number| days | 1 << (number - 1))))
    }
}

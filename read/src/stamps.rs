//! The steps or times of each visit of a log, without an allocation for each.

use std::ops::Range;

/// A visit that was never set has none.
#[derive(Clone, Debug, Default)]
pub(crate) struct Stamps {
    all: String,
    /// Where each stamp ends in `all`, and the next begins.
    ends: Vec<usize>,
    /// By visit, a range of `ends`.
    visits: Vec<Range<usize>>,
}

impl Stamps {
    pub(crate) const NONE: &Self =
        &Self { all: String::new(), ends: Vec::new(), visits: Vec::new() };

    pub(crate) fn get(&self, visit: usize) -> impl ExactSizeIterator<Item = &str> + Clone {
        self.visits.get(visit).cloned().unwrap_or_default().map(|stamp| {
            let start = stamp.checked_sub(1).map_or(0, |previous| self.ends[previous]);
            &self.all[start..self.ends[stamp]]
        })
    }

    pub(crate) fn set(&mut self, visit: usize, stamps: &[impl AsRef<str>]) {
        self.visits.resize(self.visits.len().max(visit + 1), 0..0);
        self.visits[visit] = self.ends.len()..self.ends.len() + stamps.len();
        for stamp in stamps {
            self.all += stamp.as_ref();
            self.ends.push(self.all.len());
        }
    }
}

impl PartialEq for Stamps {
    fn eq(&self, other: &Self) -> bool {
        let mut visits = 0..self.visits.len().max(other.visits.len());
        visits.all(|visit| self.get(visit).eq(other.get(visit)))
    }
}

impl From<Vec<Vec<String>>> for Stamps {
    fn from(by_visit: Vec<Vec<String>>) -> Self {
        let mut all = Self::default();
        by_visit.iter().enumerate().for_each(|(visit, stamps)| all.set(visit, stamps));
        all
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_latest_stamps_of_each_visit_count() {
        let mut stamps = Stamps::from(vec![vec!["7:00".to_owned()]]);
        stamps.set(2, &["9:00", "", "9:30"]);
        stamps.set(0, &["8:00"]);
        let all = [0, 1, 2, 3].map(|visit| Vec::from_iter(stamps.get(visit)));
        assert_eq!(all, [vec!["8:00"], vec![], vec!["9:00", "", "9:30"], vec![]]);

        let mut fresh = Stamps::default();
        fresh.set(0, &["8:00"]);
        assert_ne!(fresh, stamps);
        fresh.set(2, &all[2]);
        assert_eq!(fresh, stamps);
    }
}

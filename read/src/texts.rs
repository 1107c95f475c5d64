//! A text for each task, without an allocation for each.

use std::ops::Range;

/// Those that were never set are empty.
#[derive(Clone, Debug, Default)]
pub(crate) struct Texts {
    all: String,
    places: Vec<Range<usize>>,
}

impl Texts {
    pub(crate) fn get(&self, task: usize) -> &str {
        self.places.get(task).map_or("", |place| &self.all[place.clone()])
    }

    pub(crate) fn set(&mut self, task: usize, text: &str) {
        self.places.resize(self.places.len().max(task + 1), 0..0);
        self.places[task] = self.all.len()..self.all.len() + text.len();
        self.all += text;
    }
}

impl PartialEq for Texts {
    fn eq(&self, other: &Self) -> bool {
        (0..self.places.len().max(other.places.len())).all(|task| self.get(task) == other.get(task))
    }
}

impl From<Vec<String>> for Texts {
    fn from(by_task: Vec<String>) -> Self {
        let mut texts = Self::default();
        by_task.iter().enumerate().for_each(|(task, text)| texts.set(task, text));
        texts
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_latest_text_of_each_task_counts() {
        let mut texts = Texts::from(vec!["old".to_owned()]);
        texts.set(2, "scan");
        texts.set(0, "admit");
        assert_eq!([0, 1, 2, 3].map(|task| texts.get(task)), ["admit", "", "scan", ""]);
        assert_eq!(texts, Texts::from(["admit", "", "scan", ""].map(String::from).to_vec()));
    }
}

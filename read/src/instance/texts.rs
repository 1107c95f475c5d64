//! Some texts for each task, without an allocation for each.

use std::ops::Range;

/// A task that was never set has none.
#[derive(Clone, Debug, Default)]
pub(crate) struct Texts {
    all: String,
    /// Where each text ends in `all`, and the next begins.
    ends: Vec<usize>,
    /// By task, a range of `ends`.
    tasks: Vec<Range<usize>>,
}

impl Texts {
    pub(crate) const NONE: &Self =
        &Self { all: String::new(), ends: Vec::new(), tasks: Vec::new() };

    pub(crate) fn list(&self, task: usize) -> impl ExactSizeIterator<Item = &str> + Clone {
        self.tasks.get(task).cloned().unwrap_or_default().map(|text| {
            let start = text.checked_sub(1).map_or(0, |previous| self.ends[previous]);
            &self.all[start..self.ends[text]]
        })
    }

    pub(crate) fn set_list(&mut self, task: usize, texts: &[impl AsRef<str>]) {
        self.tasks.resize(self.tasks.len().max(task + 1), 0..0);
        self.tasks[task] = self.ends.len()..self.ends.len() + texts.len();
        for text in texts {
            self.all += text.as_ref();
            self.ends.push(self.all.len());
        }
    }

    /// Where a task has one text at most. An empty one is the same as none.
    pub(crate) fn get(&self, task: usize) -> &str {
        self.list(task).next().unwrap_or("")
    }

    pub(crate) fn set(&mut self, task: usize, text: &str) {
        self.set_list(task, (!text.is_empty()).then_some(text).as_slice());
    }
}

impl PartialEq for Texts {
    fn eq(&self, other: &Self) -> bool {
        let mut tasks = 0..self.tasks.len().max(other.tasks.len());
        tasks.all(|task| self.list(task).eq(other.list(task)))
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

    #[test]
    fn a_list_keeps_its_order_and_its_empty_texts() {
        let mut texts = Texts::default();
        texts.set_list(0, &["7:00"]);
        texts.set_list(2, &["9:00", "", "9:30"]);
        texts.set_list(0, &["8:00"]);
        let all = [0, 1, 2, 3].map(|task| Vec::from_iter(texts.list(task)));
        assert_eq!(all, [vec!["8:00"], vec![], vec!["9:00", "", "9:30"], vec![]]);

        let mut fresh = Texts::default();
        fresh.set_list(0, &["8:00"]);
        assert_ne!(fresh, texts);
        fresh.set_list(2, &all[2]);
        assert_eq!(fresh, texts);
    }
}

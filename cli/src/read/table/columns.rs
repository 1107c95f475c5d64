//! Finds columns by their headers, whatever their letter case and punctuation.

/// What may follow a header: "Case ID", "job no", "task name".
const SUFFIXES: [&str; 6] = ["", "id", "name", "no", "nr", "number"];

pub(super) enum Shape {
    Tasks {
        task: usize,
        after: usize,
    },
    /// The cells of `order` together give a step or a moment.
    Routes {
        case: usize,
        order: Vec<usize>,
    },
}

impl Shape {
    pub(super) fn columns(&self) -> Vec<usize> {
        match self {
            Self::Tasks { task, after } => vec![*task, *after],
            Self::Routes { case, order } => [&[*case], &order[..]].concat(),
        }
    }
}

fn key(header: &str) -> String {
    header.chars().filter(|letter| letter.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

pub(super) struct Columns<'a> {
    pub(super) names: &'a [String],
    pub(super) keys: Vec<String>,
}

impl<'a> Columns<'a> {
    pub(super) fn new(names: &'a [String]) -> Self {
        Self { names, keys: names.iter().map(|name| key(name)).collect() }
    }

    pub(super) fn named(&self, wanted: &str) -> Option<usize> {
        let exact = self.names.iter().position(|name| name == wanted);
        let wanted = key(wanted);
        exact.or_else(|| self.keys.iter().position(|key| !key.is_empty() && *key == wanted))
    }

    /// The column that a flag names, or else the first of the usual ones that is not `taken`.
    pub(super) fn pick(
        &self,
        flag: &Option<String>,
        usual: &str,
        taken: &[usize],
    ) -> Option<usize> {
        if let Some(wanted) = flag {
            return self.named(wanted);
        }
        usual.split(' ').flat_map(|stem| SUFFIXES.map(|suffix| (stem, suffix))).find_map(
            |(stem, suffix)| {
                (0..self.keys.len()).find(|column| {
                    self.keys[*column].strip_prefix(stem) == Some(suffix) && !taken.contains(column)
                })
            },
        )
    }
}

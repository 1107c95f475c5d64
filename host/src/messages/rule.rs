//! A rule, as a person is told of it.

use std::fmt;

use precoord_read::Instance;
use precoord_read::shared::quoted;

/// A rule by its names. It prints as: "ward" doing "admit" before "treat".
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Rule {
    /// Whose rule it is.
    pub agent: String,
    /// The task that comes first.
    pub before: String,
    /// The task that follows it.
    pub after: String,
}

impl Rule {
    /// The rule that puts these two tasks of one agent in this order. It panics if the instance lacks one.
    pub fn new(instance: &Instance, (before, after): (usize, usize)) -> Self {
        let [agent, before, after] =
            [instance.owner_name(before), instance.name(before), instance.name(after)];
        Self { agent: agent.into(), before: before.into(), after: after.into() }
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let [agent, before, after] =
            [&self.agent, &self.before, &self.after].map(|name| quoted(name));
        write!(f, "{agent} doing {before} before {after}")
    }
}

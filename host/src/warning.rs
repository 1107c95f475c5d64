//! What a person should know about a stored solution.

use std::fmt;

use crate::error::Rule;

/// Something about a stored solution that a person should know. It prints as a sentence.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Warning {
    /// Visits of an event log may have been taken for others.
    Guessed,
    /// The agents hold this rule, which the constraints and precedences lack.
    NotConstrained(Rule),
    /// The constraints have this rule, which the agents do not hold.
    NotHeld(Rule),
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut disagree = |has, rule, lacks| {
            write!(
                f,
                "{has} have {rule}, and {lacks} do not; it counts as coordinated only if both are. \
                 `solve --keep` makes them agree"
            )
        };
        match self {
            Self::NotConstrained(rule) => {
                disagree("the agents' rules", rule, "the constraints and precedences")
            }
            Self::NotHeld(rule) => disagree("the constraints", rule, "the agents' rules"),
            Self::Guessed => f.write_str(
                "the visits of this log cannot all be told apart by a step or time stored in the \
                 solution, so some are matched by name or place. If rows were dropped or put in, a \
                 name may now mean another visit",
            ),
        }
    }
}

//! The one table of how a message names an option: as the command's flag.

use std::fmt;

use crate::text::shell_word;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Flag {
    name: &'static str,
    /// What may stand for its value in a command. A flag that only drops data has none, and is never proposed.
    values: Option<&'static str>,
}

macro_rules! flags {
    ($($constant:ident $name:literal $values:expr;)*) => {
        $(pub(crate) const $constant: Flag = Flag { name: $name, values: $values };)*
        const ALL: &[Flag] = &[$($constant),*];
    };
}

const COLUMN: Option<&str> = Some("COLUMN");

flags! {
    AFTER_COLUMN "after-column" COLUMN;
    AGENT_COLUMN "agent-column" COLUMN;
    AGENTS "agents" Some("FILE");
    BEFORE_COLUMN "before-column" COLUMN;
    BRIDGE "bridge" Some("TASK");
    CASE_COLUMN "case-column" COLUMN;
    DATE_ORDER "date-order" Some("dmy|mdy|ymd");
    DAY_LENGTH "day-length" Some("HOURS");
    DEADLINE "deadline" Some("TIME");
    DOTS "dots" Some("decimal|levels|thousands");
    DURATION_COLUMN "duration-column" COLUMN;
    EMPTY_CASES "empty-cases" Some("above|skip");
    EMPTY_ROWS "empty-rows" Some("count|skip");
    ENCODING "encoding" Some("LABEL");
    END_COLUMN "end-column" COLUMN;
    EQUAL_STEPS "equal-steps" Some("parallel|chain");
    FIRST_ROW "first-row" Some("0|1");
    FORMAT "format" Some("FORMAT");
    LAG_COLUMN "lag-column" COLUMN;
    LAYOUT "layout" Some("plain|flexible");
    LETTER_CASE "letter-case" Some("ignore|keep");
    LIFECYCLE_COLUMN "lifecycle-column" COLUMN;
    NO_AGENT "no-agent" None;
    ORDER_COLUMN "order-column" COLUMN;
    OUTLINE_COLUMN "outline-column" COLUMN;
    QUANTITY_COLUMN "quantity-column" COLUMN;
    RELEASE_COLUMN "release-column" COLUMN;
    SAME_ID "same-id" Some("split|join");
    SETUP_COLUMN "setup-column" COLUMN;
    SHARED "shared" Some("any|first|whole");
    SHEET "sheet" Some("NAME");
    SHOP "shop" Some("NAME");
    SKIP_LINKS "skip-links" None;
    SLACK "slack" Some("PERCENT");
    START_COLUMN "start-column" COLUMN;
    TASK_COLUMN "task-column" COLUMN;
    WITHIN "within" Some("TIME");
}

impl Flag {
    /// That of a field of the options, as serde names it.
    pub(crate) fn of(name: &str) -> Option<Self> {
        ALL.iter().copied().find(|flag| flag.name == name)
    }

    pub(crate) fn with(self, value: &str) -> String {
        spelt(self.name, value)
    }

    /// With a placeholder, which the command refuses. Its quotes keep a shell from taking it for a file.
    pub(crate) fn blank(self) -> Option<String> {
        self.values.map(|values| format!("{self} \"<{values}>\""))
    }
}

impl fmt::Display for Flag {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "--{}", self.name)
    }
}

/// An option with a value, which can be pasted into a shell.
pub(crate) fn spelt(name: &str, value: &str) -> String {
    format!("--{name}{}{}", if value.starts_with('-') { '=' } else { ' ' }, shell_word(value))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_from_a_file_cannot_run_in_a_shell() {
        let flags = ["NA", "", "-", "?", "Blocked By", "$(it's)"].map(|value| spelt("x", value));
        assert_eq!(
            flags.join(" "),
            r#"--x NA --x "" --x=- --x "?" --x "Blocked By" --x '$(it'\''s)'"#
        );
    }

    #[test]
    fn each_flag_is_an_option() {
        let options = serde_json::to_value(crate::Options::default()).unwrap();
        assert!(ALL.iter().all(
            |flag| [AGENTS, DEADLINE, SLACK].contains(flag) || options.get(flag.name).is_some()
        ));
    }
}

//! Options as the command's flags, and as parts that can be combined and compared.

use std::fmt;

use serde_json::Value;

use super::Options;
use crate::flag::spelt;

/// The options that are filled in, by the names of their flags and in the order of their fields.
pub(crate) type Parts = indexmap::IndexMap<String, Value>;

/// Each answer adds to these.
const SETS: [&str; 3] = ["no-agent", "skip-links", "bridge"];
/// These have a meaning for a file that is no table.
const FOR_ALL: [&str; 6] = ["format", "encoding", "shop", "layout", "within", "date-order"];

impl Options {
    pub(crate) fn parts(&self) -> Parts {
        let text = serde_json::to_string(self).expect("options are plain data");
        let mut parts: Parts = serde_json::from_str(&text).expect("options are an object");
        parts.retain(|_, value| {
            !value.is_null() && value.as_array().is_none_or(|list| !list.is_empty())
        });
        parts
    }

    pub(crate) fn of_parts(parts: Parts) -> serde_json::Result<Self> {
        serde_json::from_value(Value::Object(parts.into_iter().collect()))
    }

    pub(crate) fn with_parts(&self, change: impl FnOnce(&mut Parts)) -> Self {
        let mut parts = self.parts();
        change(&mut parts);
        Self::of_parts(parts).expect("the parts came from options")
    }

    /// The parts that name a column, and do not say that there is none.
    pub(crate) fn columns(&self) -> Self {
        self.with_parts(|parts| {
            parts.retain(|name, value| name.ends_with("column") && !texts(value).contains(&""))
        })
    }

    pub(crate) fn for_tables(&self) -> Self {
        self.with_parts(|parts| parts.retain(|name, _| !FOR_ALL.contains(&name.as_str())))
    }

    pub(crate) fn headers(&self) -> Vec<String> {
        self.columns().parts().values().flat_map(texts).map(String::from).collect()
    }

    /// With what these leave open filled in from `other`.
    pub(crate) fn or(&self, other: &Self) -> Self {
        other.with_parts(|parts| parts.extend(self.parts()))
    }

    /// The same, but a set has the members of both.
    pub(crate) fn and(&self, other: &Self) -> Self {
        self.or(other).with_parts(|parts| {
            for (name, more) in
                other.parts().into_iter().filter(|(name, _)| SETS.contains(&name.as_str()))
            {
                if let (Some(Value::Array(own)), Value::Array(mut more)) =
                    (parts.get_mut(&name), more)
                {
                    more.retain(|member| !own.contains(member));
                    own.extend(more);
                }
            }
        })
    }

    /// The parts that `other` has too, with whatever values.
    pub(crate) fn only(&self, other: &Self) -> Self {
        let wanted = other.parts();
        self.with_parts(|parts| parts.retain(|name, _| wanted.contains_key(name)))
    }

    /// The parts that are otherwise in `other`.
    pub(crate) fn unlike(&self, other: &Self) -> Self {
        let others = other.parts();
        self.with_parts(|parts| parts.retain(|name, value| others.get(name) != Some(value)))
    }
}

fn texts(value: &Value) -> Vec<&str> {
    let values = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
    values.iter().filter_map(Value::as_str).collect()
}

/// As the command's flags, which can be pasted into a shell.
impl fmt::Display for Options {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut flags = Vec::new();
        for (name, value) in self.parts() {
            flags.extend(texts(&value).into_iter().map(|text| spelt(&name, text)));
        }
        f.write_str(&flags.join(" "))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::options::SkippedLinks;
    use crate::time::Dots;

    #[test]
    fn an_answer_fills_in_what_is_open_and_adds_to_sets() {
        let given = Options {
            order_column: vec!["Day".into()],
            no_agent: vec!["NA".into()],
            ..Options::default()
        };
        let answer = Options {
            order_column: vec!["Time".into()],
            no_agent: vec![String::new()],
            dots: Some(Dots::Levels),
            skip_links: vec![SkippedLinks::OtherKinds],
            within: "1h 30m".parse().ok(),
            encoding: "latin-1".parse().ok(),
            ..Options::default()
        };
        assert_eq!(
            given.and(&answer).to_string(),
            r#"--encoding windows-1252 --order-column Day --within "90 min" --dots levels --no-agent NA --no-agent "" --skip-links other-kinds"#
        );
        assert_eq!(given.or(&answer).only(&given), given);
    }
}

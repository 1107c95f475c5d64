//! The topics, and the names by which agents stand in them.

use precoord_export::file_stems;

pub(crate) const BRIEF: &str = "precoord/brief/";
pub(crate) const REPORT: &str = "precoord/report/";
pub(crate) const PRESENCE: &str = "precoord/presence/";
/// The presence of the gateway itself.
pub(crate) const GATEWAY: &str = "precoord/gateway";
pub(crate) const OFFLINE: &str = "offline";

/// By the number of an agent.
#[derive(Clone, Default)]
pub(crate) struct Names {
    own: Vec<String>,
    /// Those of its files, which the released script took for its topics.
    pub(crate) stems: Vec<String>,
}

impl Names {
    pub(crate) fn new(agents: &[&str]) -> Self {
        Self {
            own: agents.iter().map(|name| level(name)).collect(),
            stems: file_stems(agents.iter().copied()),
        }
    }

    /// Those that an agent's station may use. The name of one agent counts before the stem of another.
    pub(crate) fn of(&self, agent: usize) -> impl Iterator<Item = &String> {
        self.own
            .get(agent)
            .into_iter()
            .chain(self.stems.get(agent).filter(|stem| !self.own.contains(stem)))
    }

    pub(crate) fn agent(&self, name: &str) -> Option<usize> {
        [&self.own, &self.stems]
            .into_iter()
            .find_map(|names| names.iter().position(|other| other == name))
    }
}

/// A name as one level of a topic.
fn level(name: &str) -> String {
    let is_special = |letter: char| "%/+#".contains(letter) || letter.is_control();
    let spell = |letter: char| match is_special(letter) {
        true => letter.to_string().bytes().map(|byte| format!("%{byte:02X}")).collect(),
        false => letter.to_string(),
    };
    name.chars().map(spell).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_agent_goes_by_its_name_and_by_that_of_its_files() {
        let names = Names::new(&["lab", "x ray", "a/b #1", "MR I", "MR_I"]);
        let of = |agent| Vec::from_iter(names.of(agent));
        assert_eq!(of(0), ["lab"]);
        assert_eq!(of(1), ["x ray", "x_ray"]);
        assert_eq!(of(2), ["a%2Fb %231", "a_b_1"]);
        assert_eq!(of(3), ["MR I"]);
        assert_eq!(
            ["x_ray", "MR_I", "ward"].map(|name| names.agent(name)),
            [Some(1), Some(4), None]
        );
    }
}

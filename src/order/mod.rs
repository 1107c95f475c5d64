//! The order among the tasks of one agent, as a dense block of bits.

mod agent_order;
mod block;
mod rules;

pub(crate) use agent_order::{AgentOrder, close_words};
pub(crate) use block::Block;
pub(crate) use rules::Rules;

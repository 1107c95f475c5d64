//! The order among the tasks of one agent, as a dense block of bits.

mod agent_order;
mod block;
mod closure;
mod rules;
mod wide_rules;

pub(crate) use agent_order::AgentOrder;
pub(crate) use block::Block;
pub(crate) use closure::ClosureSpace;
pub(crate) use rules::Rules;

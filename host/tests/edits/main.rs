//! Seeded edits of a solved instance.

mod invariant;

use precoord_oracle::hold;

#[test]
fn what_is_said_after_an_edit_is_true_of_the_rules_that_agents_hold() {
    hold(invariant::task_tables, 3_000);
}

#[test]
fn the_visits_of_a_sliding_log_keep_their_names() {
    hold(invariant::event_logs, 500);
}

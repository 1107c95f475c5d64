//! The work that a search may still do.

/// The caller is asked whether to stop after so much work.
const WORK_PER_QUESTION: u64 = 1 << 16;

pub(super) struct Work<'w> {
    pub(super) left: u64,
    since_question: u64,
    should_stop: &'w dyn Fn() -> bool,
    pub(super) is_stopped: bool,
}

impl<'w> Work<'w> {
    pub(super) fn new(left: u64, should_stop: &'w dyn Fn() -> bool) -> Self {
        Self { left, since_question: 0, should_stop, is_stopped: false }
    }

    pub(super) fn spend(&mut self, work: usize) {
        self.left = self.left.saturating_sub(work as u64);
        self.since_question += work as u64;
        if self.since_question >= WORK_PER_QUESTION {
            (self.since_question, self.is_stopped) = (0, self.is_stopped || (self.should_stop)());
        }
    }

    pub(super) fn is_spent(&self) -> bool {
        self.left == 0 || self.is_stopped
    }
}

//! The frames that the controllers have sent, and the relay has yet to look at.

use std::collections::VecDeque;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Duration;

/// The number of a controller, the process of its board, and what that sent.
pub(crate) type Frame = (usize, u32, Vec<u8>);

pub(crate) struct Inbox {
    arriving: Receiver<Frame>,
    waiting: VecDeque<Frame>,
}

impl Inbox {
    pub(crate) fn new() -> (Sender<Frame>, Self) {
        let (sender, arriving) = channel();
        (sender, Self { arriving, waiting: VecDeque::new() })
    }

    /// Boards repeat themselves by the clock. Repeats are dropped while they wait, or a relay on a
    /// slow machine would fall ever further behind.
    pub(crate) fn next(&mut self, patience: Duration) -> Option<Frame> {
        for frame in self.arriving.try_iter() {
            if !self.waiting.contains(&frame) {
                self.waiting.push_back(frame);
            }
        }
        self.waiting.pop_front().or_else(|| self.arriving.recv_timeout(patience).ok())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_frame_that_is_still_waiting_is_not_queued_again() {
        let (sender, mut inbox) = Inbox::new();
        [1, 2, 1, 3, 2].into_iter().for_each(|byte| sender.send((0, 0, vec![byte])).unwrap());
        let frames = std::iter::from_fn(|| inbox.next(Duration::ZERO));
        assert!(frames.map(|(.., bytes)| bytes[0]).eq([1, 2, 3]));
    }
}

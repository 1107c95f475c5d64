//! A stack whose capacity is known only at run time.

/// The caller sizes it for the worst case, so pushing cannot fail.
pub(crate) struct Stack<'a> {
    items: &'a mut [u32],
    len: usize,
}

impl<'a> Stack<'a> {
    pub(crate) fn new(items: &'a mut [u32]) -> Self {
        Self { items, len: 0 }
    }

    /// The stack that an earlier call left in `items`, which must be a lasting array.
    pub(crate) fn holding(items: &'a mut [u32], len: usize) -> Self {
        Self { items, len }
    }

    pub(crate) fn push(&mut self, item: usize) {
        self.items[self.len] = item as u32;
        self.len += 1;
    }

    pub(crate) fn pop(&mut self) -> Option<usize> {
        let top = self.top()?;
        self.len -= 1;
        Some(top)
    }

    pub(crate) fn top(&self) -> Option<usize> {
        self.get(self.len.wrapping_sub(1))
    }

    pub(crate) fn retain(&mut self, mut keep: impl FnMut(usize) -> bool) {
        for at in 0..core::mem::take(&mut self.len) {
            let item = self.items[at] as usize;
            if keep(item) {
                self.push(item);
            }
        }
    }

    pub(crate) fn reverse(&mut self) {
        self.items[..self.len].reverse();
    }

    pub(crate) fn len(&self) -> usize {
        self.len
    }

    /// The item at a position below [`len`](Self::len).
    pub(crate) fn at(&self, position: usize) -> usize {
        self.items[position] as usize
    }

    pub(crate) fn get(&self, position: usize) -> Option<usize> {
        (position < self.len).then(|| self.at(position))
    }

    pub(crate) fn as_slice(&self) -> &[u32] {
        &self.items[..self.len]
    }

    pub(crate) fn as_mut_slice(&mut self) -> &mut [u32] {
        &mut self.items[..self.len]
    }

    pub(crate) fn truncate(&mut self, len: usize) {
        self.len = len;
    }

    pub(crate) fn into_slice(self) -> &'a mut [u32] {
        &mut self.items[..self.len]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::dirty;

    #[test]
    fn items_come_off_last_first_and_then_none() {
        let mut stack = Stack::new(dirty(2));
        stack.push(4);
        stack.push(9);
        assert_eq!(
            [stack.pop(), stack.get(1), stack.pop(), stack.pop()],
            [Some(9), None, Some(4), None]
        );
    }

    #[test]
    fn retaining_keeps_the_order() {
        let mut stack = Stack::new(dirty(6));
        (0..6).for_each(|item| stack.push(item));
        stack.retain(|item| item % 2 == 1);
        assert_eq!(stack.as_slice(), [1, 3, 5]);
    }
}

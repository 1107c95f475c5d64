//! The working memory that all methods of an instance share, one at a time.

use super::Arena;

/// Whoever claims the scratch may resume it until someone else claims it. Debug builds check that.
pub(crate) struct Scratch<'a> {
    words: &'a mut [u32],
    kept: Span,
    #[cfg(debug_assertions)]
    owner: &'static str,
}

/// Where a list lies, without borrowing it.
#[derive(Clone, Copy, Default)]
pub(crate) struct Span {
    address: usize,
    len: usize,
}

impl Span {
    pub(crate) fn of(list: &[u32]) -> Self {
        Self { address: list.as_ptr().addr(), len: list.len() }
    }
}

impl<'a> Scratch<'a> {
    pub(crate) fn new(arena: Arena<'a>) -> Self {
        Self {
            words: arena.into_words(),
            kept: Span::default(),
            #[cfg(debug_assertions)]
            owner: "nobody",
        }
    }

    /// All of the scratch, for work that ends within one call.
    pub(crate) fn arena(&mut self) -> Arena<'_> {
        self.claim("a single call")
    }

    pub(crate) fn claim(&mut self, _owner: &'static str) -> Arena<'_> {
        #[cfg(debug_assertions)]
        {
            self.owner = _owner;
        }
        self.forget_kept();
        Arena::new(self.words)
    }

    pub(crate) fn resume(&mut self, _owner: &'static str) -> Arena<'_> {
        #[cfg(debug_assertions)]
        assert!(self.owner == _owner, "{_owner} resumes the scratch of {}", self.owner);
        Arena::new(self.words)
    }

    /// Keeps a list of the scratch readable until the next claim.
    pub(crate) fn keep(&mut self, list: Span) {
        self.kept = list;
    }

    pub(crate) fn forget_kept(&mut self) {
        self.kept.len = 0;
    }

    pub(crate) fn kept(&self) -> &[u32] {
        let offset = self.kept.address.wrapping_sub(self.words.as_ptr().addr()) / size_of::<u32>();
        self.words.get(offset..offset + self.kept.len).unwrap_or(&[])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::arena;

    #[test]
    fn a_kept_list_lasts_until_the_next_claim() {
        let mut scratch = Scratch::new(arena());
        let list = &mut scratch.arena().into_words()[5..7];
        list.fill(3);
        let span = Span::of(list);
        scratch.keep(span);
        assert_eq!(scratch.kept(), [3, 3]);
        scratch.arena();
        assert_eq!(scratch.kept(), []);
    }
}

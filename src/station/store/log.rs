//! Appends images and steps to the run in use, and begins the next one when it is full.

use super::ring::{
    BEGIN, CONFIRM, HEAD_BYTES, Head, LAST_PART, PART, Ring, Run, SEAL, STEP, Shape,
};
use crate::station::Station;
use crate::station::progress::TaskState;
use crate::wire::{Field, ID, LONG};

pub(super) const VERSION: u32 = 1;
/// The payload of the record that begins a run.
pub(super) const NUMBER: Field = Field { at: 0, width: LONG };
pub(super) const PAGES: Field = NUMBER.then(LONG);
/// How many records the run before had when this one took its place.
pub(super) const FOLLOWS: Field = PAGES.then(LONG);
/// The lineage of the firmware's own brief.
pub(super) const BUILT_IN: Field = FOLLOWS.then(ID);

/// The fewest pages of a run that hold an image of so many bytes.
pub(super) fn least_pages(shape: &Shape, image_bytes: usize) -> usize {
    let small = shape.padded(HEAD_BYTES);
    let end = shape.end_of_image(shape.padded(HEAD_BYTES + BUILT_IN.end()), image_bytes);
    shape.pages_for(shape.place(end, small) + 2 * small)
}

/// Where a store stands.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Log {
    /// It holds the latest state, so it is never erased. It has no pages while there is none.
    pub(super) run: Run,
    pub(super) records: u32,
    /// Where the next record goes, or 0 if none may.
    pub(super) at: usize,
    pub(super) highest_number: u32,
    pub(super) built_in: u64,
}

impl Log {
    /// Goes past bad spots for as long as the run has room.
    fn append(&mut self, ring: &mut Ring, head: Head, payload: &[u8]) -> Option<()> {
        let bytes = ring.shape.padded(HEAD_BYTES + payload.len());
        loop {
            let at = ring.shape.place(self.at, bytes);
            self.at = Some(at + bytes).filter(|&end| end <= ring.end(&self.run))?;
            if ring.write(&self.run, at, head, payload) {
                return Some(());
            }
        }
    }

    fn append_next(
        &mut self,
        ring: &mut Ring,
        kind: u8,
        value: usize,
        payload: &[u8],
    ) -> Option<()> {
        self.append(ring, Head { kind, sequence: self.records, value }, payload)?;
        self.records += 1;
        Some(())
    }

    pub(super) fn append_image(&mut self, ring: &mut Ring, mut image: &[u8]) -> Option<()> {
        if ring.shape.end_of_image(self.at, image.len()) > ring.end(&self.run) {
            return None;
        }
        while let Some((part, rest @ [_, ..])) =
            image.split_at_checked(ring.shape.part_bytes(self.at))
        {
            self.append_next(ring, PART, part.len(), part)?;
            image = rest;
        }
        self.append_next(ring, LAST_PART, image.len(), image)
    }

    /// A start comes last, so that whatever a cut leaves is a state that the station was in.
    pub(super) fn append_steps(&mut self, ring: &mut Ring, station: &Station) -> Option<()> {
        for is_start in [false, true] {
            for (place, marks) in (0..station.brief().task_count).map(station.marks()).enumerate() {
                if marks.is_changed() && (marks.state() == TaskState::Running) == is_start {
                    self.append_next(ring, STEP | marks.saved().0, place, &[])?;
                }
            }
        }
        Some(())
    }

    /// Begins a run on the next pages that work. A run is twice as long as it must be if the ring allows
    /// that, or large images would leave no room for steps.
    pub(super) fn begin_run(&mut self, ring: &mut Ring, image: &[u8], least: usize) -> Option<()> {
        let was_in_use = core::mem::take(&mut self.at) != 0;
        if self.run.pages == 0 {
            // A run that cannot be read today must not come back tomorrow.
            ring.erase(0, ring.shape.pages);
        }
        for pages in [(2 * least).min(ring.shape.pages / 2), least] {
            for skipped in self.run.pages..(ring.shape.pages + 1).saturating_sub(pages) {
                self.highest_number = self.highest_number.checked_add(1)?;
                let run = Run {
                    number: self.highest_number,
                    first_page: ring.page_after(self.run.first_page, skipped),
                    pages,
                };
                let mut next = Self { run, records: 0, ..*self };
                if next.fill(ring, image, self.records).is_some() {
                    self.give_way(ring, &run, was_in_use);
                    *self = next;
                    return Some(());
                }
            }
        }
        None
    }

    /// Makes sure that this run is never taken for the latest, even if the `next` one decays. Only a run
    /// in use was erased since the last reset. In any other, a unit that looks erased may not be.
    fn give_way(&self, ring: &mut Ring, next: &Run, was_in_use: bool) {
        let (run, seal) = (&self.run, Head { kind: SEAL, sequence: 0, value: 0 });
        if run.pages == 0 || was_in_use && ring.write(run, ring.end(run), seal, &[]) {
            return;
        }
        match run.number {
            // It is one of two slots, and the other may lie anywhere.
            0 => ring.erase(next.first_page + next.pages, ring.shape.pages - next.pages),
            _ => ring.erase(run.first_page, 1),
        };
    }

    fn fill(&mut self, ring: &mut Ring, image: &[u8], follows: u32) -> Option<()> {
        ring.erase(self.run.first_page, self.run.pages).then_some(())?;
        let payload = &mut [0; BUILT_IN.end()];
        NUMBER.write(payload, self.run.number.into());
        PAGES.write(payload, self.run.pages as u64);
        FOLLOWS.write(payload, follows.into());
        BUILT_IN.write(payload, self.built_in);
        self.append(ring, Head { kind: BEGIN, sequence: VERSION, value: payload.len() }, payload)?;
        // A run starts at the page that its beginning is found in.
        (self.at <= ring.shape.page).then_some(())?;
        self.append_image(ring, image)?;
        self.append_next(ring, CONFIRM, 0, &[])
    }
}

//! Keeps a station in flash that has a driver for `embedded-storage`, and writes at most 256 bytes at once.

use embedded_storage::nor_flash::{ErrorType, NorFlash, NorFlashErrorKind, ReadNorFlash};
use precoord::{
    Batch, Boot, Coordination, Error, Flash, FlashError, Geometry, Limits, Station, Store,
    TaskGraph,
};

/// Some pages of a driver, from the address `start` on. Its reads must be no coarser than its writes.
struct Pages<'d, D> {
    driver: &'d mut D,
    start: u32,
    count: u32,
}

impl<D: NorFlash> Flash for Pages<'_, D> {
    fn geometry(&self) -> Geometry {
        Geometry {
            pages: self.count,
            page_bytes: D::ERASE_SIZE as u32,
            unit_bytes: D::WRITE_SIZE as u32,
        }
    }

    fn read(&mut self, address: u32, bytes: &mut [u8]) -> Result<(), FlashError> {
        self.driver.read(self.start + address, bytes).or(Err(FlashError))
    }

    fn program(&mut self, address: u32, bytes: &[u8]) -> Result<(), FlashError> {
        self.driver.write(self.start + address, bytes).or(Err(FlashError))
    }

    fn erase(&mut self, page: u32) -> Result<(), FlashError> {
        let from = self.start + page * D::ERASE_SIZE as u32;
        self.driver.erase(from, from + D::ERASE_SIZE as u32).or(Err(FlashError))
    }
}

fn main() -> Result<(), Error> {
    let (mut chip, memory, buffer) =
        (Chip([0xFF; 4096]), &mut [0; Station::bytes(8, 8, 8)], &mut [0; 128]);
    let brief = one_task(buffer)?;

    // Only the person who installs a controller knows that this is its first start.
    let flash = Pages { driver: &mut chip, start: 0, count: 2 };
    let (mut store, mut station) =
        Store::boot(flash, Boot::new(brief, 1).with_first_start(true), memory)?;
    let task = station.startable().next().expect("the brief has a task");
    station.start(task)?;
    store.commit(&mut station)?;

    // The power fails, and the task is still running afterwards.
    let flash = Pages { driver: &mut chip, start: 0, count: 2 };
    let (_, station) = Store::boot(flash, Boot::new(brief, 2), memory)?;
    assert_eq!(station.running(), Some(task));
    println!("the station goes on with task {}", task.index());
    Ok(())
}

fn one_task(buffer: &mut [u8]) -> Result<&[u8], Error> {
    let (mut memory, agent) = ([0; Limits::CONTROLLER.words()], precoord::AgentId::from_index(0));
    let mut coordination = Coordination::new(TaskGraph::new(Limits::CONTROLLER, &mut memory)?);
    coordination.admit(Batch::new(&[agent], &[]).with_new_agents(1))?;
    coordination.begin_lineage(20261221);
    let _to_store = coordination.save(buffer)?;
    coordination.brief(agent, buffer)
}

/// Stands in for the driver of your chip.
struct Chip([u8; 4096]);

impl Chip {
    fn part(&mut self, offset: u32, len: usize) -> Result<&mut [u8], NorFlashErrorKind> {
        self.0.get_mut(offset as usize..offset as usize + len).ok_or(NorFlashErrorKind::OutOfBounds)
    }
}

impl ErrorType for Chip {
    type Error = NorFlashErrorKind;
}

impl ReadNorFlash for Chip {
    const READ_SIZE: usize = 1;

    fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Result<(), Self::Error> {
        self.part(offset, bytes.len()).map(|part| bytes.copy_from_slice(part))
    }

    fn capacity(&self) -> usize {
        self.0.len()
    }
}

impl NorFlash for Chip {
    const WRITE_SIZE: usize = 8;
    const ERASE_SIZE: usize = 2048;

    fn erase(&mut self, from: u32, to: u32) -> Result<(), Self::Error> {
        self.part(from, (to - from) as usize).map(|part| part.fill(0xFF))
    }

    fn write(&mut self, offset: u32, bytes: &[u8]) -> Result<(), Self::Error> {
        self.part(offset, bytes.len()).map(|part| part.copy_from_slice(bytes))
    }
}

#[test]
fn the_station_survives_the_reset() {
    assert_eq!(main(), Ok(()));
}

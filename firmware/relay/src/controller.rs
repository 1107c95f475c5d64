//! An emulated micro:bit, and the SLIP frames on its serial port.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::Sender;

use anyhow::{Context, Result, ensure};

use crate::inbox::Frame;

/// As in `microbit.c`.
const SERVICE_WORD: u32 = 251 * 1024;
const END: u8 = 0xC0;
const ESCAPE: u8 = 0xDB;
const ESCAPED_END: u8 = 0xDC;
const ESCAPED_ESCAPE: u8 = 0xDD;

pub(crate) struct Controller {
    qemu: Child,
    monitor: PathBuf,
    _folder: tempfile::TempDir,
}

impl Controller {
    /// Its frames go to `frames`, each with `number`. Only a board that a person `puts_into_service`
    /// takes its blank flash for a first start.
    pub(crate) fn start(
        image: &Path,
        number: usize,
        puts_into_service: bool,
        frames: Sender<Frame>,
    ) -> Result<Self> {
        let folder = tempfile::tempdir()?;
        let monitor = folder.path().join("monitor.in");
        ensure!(
            Command::new("mkfifo")
                .arg(&monitor)
                .arg(monitor.with_extension("out"))
                .status()?
                .success()
        );
        let service_word = folder.path().join("service-word");
        fs::write(&service_word, if puts_into_service { *b"NEW!" } else { [0xFF; 4] })?;
        let mut qemu = Command::new("qemu-system-arm")
            .args([
                "-machine",
                "microbit",
                "-display",
                "none",
                "-semihosting",
                "-serial",
                "stdio",
                "-monitor",
            ])
            .arg(format!("pipe:{}", monitor.with_extension("").display()))
            .arg("-device")
            .arg(format!("loader,file={},addr={SERVICE_WORD},force-raw=on", service_word.display()))
            .arg("-kernel")
            .arg(image)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .context("cannot run qemu-system-arm")?;
        let port = BufReader::new(qemu.stdout.take().context("no serial port")?);
        let board = qemu.id();
        std::thread::spawn(move || {
            port.split(END)
                .map_while(Result::ok)
                .try_for_each(|frame| frames.send((number, board, unescaped(&frame))))
        });
        Ok(Self { qemu, monitor, _folder: folder })
    }

    pub(crate) fn board(&self) -> u32 {
        self.qemu.id()
    }

    pub(crate) fn send(&mut self, message: &[u8]) -> Result<()> {
        let escaped = message.iter().flat_map(|&byte| match byte {
            END => vec![ESCAPE, ESCAPED_END],
            ESCAPE => vec![ESCAPE, ESCAPED_ESCAPE],
            plain => vec![plain],
        });
        let frame: Vec<_> = [END].into_iter().chain(escaped).chain([END]).collect();
        self.qemu
            .stdin
            .as_mut()
            .context("no serial port")?
            .write_all(&frame)
            .context("a controller has stopped")
    }

    /// As its reset button does: at any instruction, and only the flash survives.
    pub(crate) fn reset(&mut self) -> Result<()> {
        Ok(File::options().write(true).open(&self.monitor)?.write_all(b"system_reset\n")?)
    }
}

impl Drop for Controller {
    fn drop(&mut self) {
        let _ = self.qemu.kill().and_then(|()| self.qemu.wait());
    }
}

fn unescaped(frame: &[u8]) -> Vec<u8> {
    let mut bytes = frame.iter().copied();
    let next = || match bytes.next()? {
        ESCAPE => bytes.next().map(|byte| if byte == ESCAPED_END { END } else { ESCAPE }),
        plain => Some(plain),
    };
    std::iter::from_fn(next).collect()
}

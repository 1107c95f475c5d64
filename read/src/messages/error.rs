//! Why a file or a change of an instance is refused.

use std::{fmt, io};

use super::question::Question;
use super::remarks::Remark;
use crate::options::Options;

/// A refusal. Its text names the file, the line, the cause and the way out, as far as there are any.
///
/// ```
/// use precoord_read::{ErrorKind, File, Options};
///
/// let table = File::new("plan.csv", "task,agent,after\ntest,lab,sampel\nsample,ward,\n");
/// let error = table.instance(&Options::default()).unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::Content);
/// assert!(error.to_string().starts_with("plan.csv: line 2"));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    remarks: Vec<Remark>,
    answer: Option<Box<Options>>,
    flags: Option<String>,
}

/// What is at fault; see [`Error`] for an example.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The system could not deliver the bytes.
    Io(io::ErrorKind),
    /// The content is wrong, past a limit, or could mean more than one thing.
    Content,
}

impl Error {
    pub(crate) fn new(cause: anyhow::Error, remarks: Vec<Remark>) -> Self {
        let replies = cause.downcast_ref::<Question>().and_then(Question::replies);
        let flags = replies.as_ref().map(|(sure, blanks)| {
            [&[&*sure.to_string()], &blanks[..]].concat().join(" ").trim().into()
        });
        let answer =
            replies.filter(|(_, blanks)| blanks.is_empty()).map(|(sure, _)| Box::new(sure));
        Self { kind: ErrorKind::Content, message: format!("{cause:#}"), remarks, answer, flags }
    }

    pub(crate) fn refusal(cause: anyhow::Error) -> Self {
        Self::new(cause, Vec::new())
    }

    pub(crate) fn of_input(cause: anyhow::Error) -> Self {
        let kind = cause.downcast_ref::<io::Error>().map(io::Error::kind);
        Self { kind: kind.map_or(ErrorKind::Content, ErrorKind::Io), ..Self::refusal(cause) }
    }

    /// What is at fault.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The answers to all that is in doubt, if the file leaves no others. They come on top
    /// of the options that were given. A person should agree to them.
    pub fn likeliest_answers(&self) -> Option<&Options> {
        self.answer.as_deref()
    }

    /// The command's flags that would settle the doubts, with a placeholder such as `<COLUMN>` for each value that a person
    /// must choose. There are none if the file should rather be mended.
    pub fn flags_to_give(&self) -> Option<&str> {
        self.flags.as_deref()
    }

    /// What the reader had noticed until then, which may explain the refusal.
    pub fn remarks(&self) -> &[Remark] {
        &self.remarks
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

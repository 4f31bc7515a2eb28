//! Writes a document piece by piece, since the tree of a long run would not fit in memory.

use std::io::{self, Write};
use std::ops::Range;

use serde_json::{Value as Json, json};
use vgoal_semantics::trace::Trace;

use super::parts::FORMAT;
use crate::View;
use crate::stream::Deadline;

/// So many states of a run are written even after the time is up.
const FEW_STATES: usize = 16;

/// Some fields of an object.
pub(super) enum Part<'a> {
    /// Those of this object, or none for null.
    Fields(Json),
    /// One whose value is an object.
    Object(&'static str, Vec<Part<'a>>),
    /// One whose value is a list of objects, each made when it is written.
    List(&'static str, Box<dyn Iterator<Item = Vec<Part<'a>>> + 'a>),
    /// `states`, with the frames that have these indexes.
    States(&'a Trace, Range<usize>),
}

struct Writer<'w> {
    view: &'w View<'w>,
    out: &'w mut dyn Write,
    deadline: Deadline,
    /// Whether the current object or list has an item yet.
    needs_comma: bool,
}

impl View<'_> {
    pub(super) fn write_document(
        &self,
        parts: Vec<Part<'_>>,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let deadline = Deadline::of(self.budget);
        let mut writer = Writer { view: self, out, deadline, needs_comma: false };
        writer.object([Part::Fields(json!({"format": FORMAT}))].into_iter().chain(parts))?;
        out.write_all(b"\n")
    }
}

impl Writer<'_> {
    fn open(&mut self, text: &str) -> io::Result<()> {
        if std::mem::take(&mut self.needs_comma) {
            self.out.write_all(b",")?;
        }
        self.out.write_all(text.as_bytes())
    }

    fn close(&mut self, text: &str) -> io::Result<()> {
        self.needs_comma = true;
        self.out.write_all(text.as_bytes())
    }

    fn key(&mut self, name: &str) -> io::Result<()> {
        self.open(&format!("{}:", json!(name)))
    }

    fn value(&mut self, value: &Json) -> io::Result<()> {
        self.open("")?;
        self.close(&serde_json::to_string(value)?)
    }

    fn object<'a>(&mut self, parts: impl IntoIterator<Item = Part<'a>>) -> io::Result<()> {
        self.open("{")?;
        parts.into_iter().try_for_each(|part| self.part(part))?;
        self.close("}")
    }

    fn part(&mut self, part: Part<'_>) -> io::Result<()> {
        match part {
            Part::Fields(fields) => {
                for (name, value) in fields.as_object().into_iter().flatten() {
                    self.key(name)?;
                    self.value(value)?;
                }
                Ok(())
            }
            Part::Object(name, parts) => {
                self.key(name)?;
                self.object(parts)
            }
            Part::List(name, mut objects) => {
                self.key(name)?;
                self.open("[")?;
                objects.try_for_each(|parts| self.object(parts))?;
                self.close("]")
            }
            Part::States(trace, indexes) => self.states(trace, indexes),
        }
    }

    fn states(&mut self, trace: &Trace, indexes: Range<usize>) -> io::Result<()> {
        self.key("states")?;
        self.open("[")?;
        let mut written = 0;
        for frame in trace.frames_from(indexes.start).take(indexes.len()) {
            if written >= FEW_STATES && self.deadline.has_passed(self.view.budget) {
                break;
            }
            self.value(&self.view.frame(&frame))?;
            written += 1;
        }
        self.close("]")?;
        match indexes.len() - written {
            0 => Ok(()),
            left_out => self.part(Part::Fields(json!({"states_left_out": left_out}))),
        }
    }
}

//! Takes the values that the specification needs apart, and complains of those that it cannot.

use std::collections::{HashMap, HashSet};

use ruff_text_size::TextRange;
use vgoal_syntax::{Diagnostic, Fragment, Source, Span, Warning};

use crate::script::Script;
use crate::value::{Heap, Kind, Object, Value};

/// A value, with the objects as they were when it was used.
#[derive(Clone, Copy)]
pub(crate) struct Found<'s> {
    pub(crate) heap: &'s Heap,
    pub(crate) value: &'s Value,
}

impl<'s> Found<'s> {
    fn object(self) -> Option<&'s Object> {
        match self.value.kind {
            Kind::Object(index) => Some(&self.heap[index]),
            _ => None,
        }
    }

    fn inner(self, value: &'s Value) -> Self {
        Self { value, ..self }
    }

    fn contents(self) -> Vec<Self> {
        self.object()
            .iter()
            .flat_map(|object| object.contents())
            .map(|value| self.inner(value))
            .collect()
    }

    /// Whether it is `[]` or `{}`.
    pub(crate) fn is_empty(self) -> bool {
        matches!(self.object(), Some(Object::List(_) | Object::Dict(_)))
            && self.contents().is_empty()
    }
}

pub(crate) struct Reader<'s> {
    source: &'s Source,
    script: &'s Script,
    pub(crate) diagnostics: Vec<Diagnostic>,
    /// Places already complained of; one value may be used many times.
    reported: HashSet<(TextRange, Option<Warning>)>,
    /// Lists may share their entries, and so stand for far more than the script's size.
    allowance: usize,
}

impl<'s> Reader<'s> {
    pub(crate) fn new(source: &'s Source, script: &'s Script) -> Self {
        Self {
            source,
            script,
            diagnostics: Vec::new(),
            reported: HashSet::new(),
            allowance: vgoal_syntax::limits::FILE_BYTES,
        }
    }

    pub(crate) fn span(&self, range: TextRange) -> Span {
        self.source.span(range.into())
    }

    fn report(&mut self, range: TextRange, diagnostic: impl FnOnce(Span) -> Diagnostic) {
        let diagnostic = diagnostic(self.span(range));
        if self.reported.insert((range, diagnostic.warning)) {
            self.diagnostics.push(diagnostic);
        }
    }

    fn spend(&mut self, amount: usize, range: TextRange) -> Option<()> {
        let had_any = self.allowance > 0;
        self.allowance = self.allowance.saturating_sub(amount + 1);
        if had_any && self.allowance == 0 {
            let message = "written out, this specification is larger than the limit for a file";
            self.diagnostics.push(Diagnostic::error(
                self.span(range),
                message,
                "repeat lists and strings less often",
            ));
        }
        (self.allowance > 0).then_some(())
    }

    pub(crate) fn warn_of_other_value(
        &mut self,
        other: TextRange,
        taken: TextRange,
        message: &str,
    ) {
        let help =
            "only running the script would tell which counts; keep just the one that you mean";
        let taken = (other != taken).then(|| self.span(taken));
        self.report(other, |span| {
            let warning = Diagnostic::warning(Warning::AmbiguousValue, span, message, help);
            taken
                .into_iter()
                .fold(warning, |warning, taken| warning.with_related(taken, "this one is taken"))
        });
    }

    /// Whether two values are written alike, as far as can be told quickly.
    pub(crate) fn are_alike(&self, a: Found<'s>, b: Found<'s>) -> bool {
        const MOST_COMPARED: usize = 100_000;
        let (mut pending, mut compared) = (vec![(a, b)], 0);
        while let Some((a, b)) = pending.pop().filter(|_| compared < MOST_COMPARED) {
            let (left, right) = (a.contents(), b.contents());
            let same = match (&a.value.kind, &b.value.kind) {
                (Kind::Object(_), Kind::Object(_)) => left.len() == right.len(),
                (Kind::Text(a), Kind::Text(b)) => a.text == b.text,
                (Kind::Arithmetic(a), Kind::Arithmetic(b)) => a == b,
                (a, b) => std::mem::discriminant(a) == std::mem::discriminant(b),
            };
            if !same {
                return false;
            }
            compared += left.len() + 1;
            pending.extend(left.into_iter().zip(right));
        }
        true
    }

    /// A name that is passed and that nothing assigns counts as empty.
    pub(crate) fn unless_never_assigned(&mut self, found: Found<'s>) -> Option<Found<'s>> {
        match &found.value.kind {
            Kind::Unassigned(name)
                if self.script.scopes.iter().all(|scope| !scope.names.contains_key(&**name)) =>
            {
                let message = format!("`{name}` is never assigned, and is taken as empty");
                self.report(found.value.range, |span| {
                    Diagnostic::warning(
                        Warning::UnassignedName,
                        span,
                        message,
                        "assign it, or pass `[]`",
                    )
                });
                None
            }
            _ => Some(found),
        }
    }

    /// Takes a value into use, with a warning if it is in doubt.
    fn take(&mut self, found: Found<'s>) -> Found<'s> {
        if let Some(doubt) = found.value.doubt {
            self.warn_of_other_value(
                doubt,
                found.value.range,
                "this is assigned under an `if` or in a loop",
            );
        }
        found
    }

    fn refuse<T>(&mut self, found: Found<'s>, wanted: &str) -> Option<T> {
        let run = "the script is read, never run; write the value out with plain strings, lists and dicts";
        let (range, message, help) = match (&found.value.kind, found.object()) {
            (_, Some(Object::Spoilt(range))) => (
                *range,
                "what this changes cannot be worked out without running the script".into(),
                run,
            ),
            (Kind::Unknown | Kind::Imported(_) | Kind::Within(_) | Kind::Parameter(..), _) => (
                found.value.range,
                "this cannot be worked out without running the script".into(),
                run,
            ),
            (Kind::Unassigned(name), _) => (
                found.value.range,
                format!("`{name}` has no value here"),
                "assign it before this, or check its spelling",
            ),
            _ => (
                found.value.range,
                format!("expected {wanted} here"),
                "check the order of the arguments and the brackets",
            ),
        };
        self.report(range, |span| Diagnostic::error(span, message, help));
        None
    }

    /// The entries of a list. An empty dict or `None` is an empty one, and a string one of its own.
    pub(crate) fn list(&mut self, found: Option<Found<'s>>) -> Vec<Found<'s>> {
        let entries = found.map(|found| self.take(found)).and_then(|found| {
            match (&found.value.kind, found.object()) {
                (_, Some(Object::List(entries))) => {
                    self.spend(8 * entries.len(), found.value.range).map(|()| found.contents())
                }
                (_, Some(Object::Dict(entries))) if entries.is_empty() => None,
                (Kind::None, _) => None,
                (Kind::Text(_), _) => Some(vec![found]),
                _ => self.refuse(found, "a list"),
            }
        });
        entries.unwrap_or_default()
    }

    /// The keys and values of a dict. As in Python, the last value of a repeated key counts.
    pub(crate) fn dict(&mut self, found: Option<Found<'s>>) -> Vec<(Found<'s>, Found<'s>)> {
        let Some(found) = found.map(|found| self.take(found)) else { return Vec::new() };
        let entries = match (&found.value.kind, found.object()) {
            (_, Some(Object::Dict(entries))) => entries,
            (_, Some(Object::List(entries))) if entries.is_empty() => return Vec::new(),
            (Kind::None, _) => return Vec::new(),
            _ => return self.refuse(found, "a dict").unwrap_or_default(),
        };
        let (mut distinct, mut places) = (Vec::new(), HashMap::new());
        for (key, value) in entries {
            let entry = (found.inner(key), found.inner(value));
            match &key.kind {
                Kind::Text(key)
                    if *places.entry(&key.text).or_insert(distinct.len()) < distinct.len() =>
                {
                    distinct[places[&key.text]] = entry
                }
                _ => distinct.push(entry),
            }
        }
        distinct
    }

    /// The name, beliefs and goals of an agent.
    pub(crate) fn agent(&mut self, found: Found<'s>) -> Option<[Found<'s>; 3]> {
        let found = self.take(found);
        match found.object() {
            Some(Object::Agent(parts)) => Some(parts.each_ref().map(|part| found.inner(part))),
            _ => self.refuse(found, "`Agent(name, beliefs, goals)`"),
        }
    }

    /// The content of a string, unless it is blank. A whole number stands for its digits.
    pub(crate) fn fragment(&mut self, found: Found<'s>) -> Option<Fragment<'s>> {
        let found = self.take(found);
        let (source, whole) = (self.source, self.span(found.value.range));
        match &found.value.kind {
            Kind::Text(string) if string.text.trim().is_empty() => None,
            Kind::Text(string) => self.spend(string.text.len(), found.value.range).map(|()| {
                Fragment::new(&string.text, |bytes| {
                    let (start, end) = (
                        string.positions[bytes.start] as usize,
                        string.positions[bytes.end] as usize,
                    );
                    // A token that ends one of several joined strings must not reach into the next.
                    source.span(start..end.clamp(start, start + bytes.len()))
                })
            }),
            Kind::Arithmetic(digits) => Some(Fragment::new(digits, |_| whole)),
            _ => self.refuse(found, "a string"),
        }
    }

    /// Arithmetic, in which the parameters of functions stay open.
    pub(crate) fn arithmetic(&mut self, found: Found<'s>) -> Option<Fragment<'s>> {
        self.take(found);
        let whole = self.span(found.value.range);
        match &found.value.kind {
            Kind::Arithmetic(text) | Kind::Parameter(text, _) => {
                self.spend(text.len(), found.value.range).map(|()| Fragment::new(text, |_| whole))
            }
            _ => self.refuse(found, "a number"),
        }
    }
}

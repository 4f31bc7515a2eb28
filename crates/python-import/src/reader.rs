//! Takes the values that the specification needs apart, and complains of those that it cannot.

use std::collections::{HashMap, HashSet};
use std::mem::discriminant;
use std::rc::Rc;

use ruff_text_size::TextRange;
use vgoal_syntax::{Diagnostic, Fragment, Number, Source, Span, Warning};

use crate::given::Given;
use crate::heap::{Heap, Shape};
use crate::number::{Parameter, Reliance, Term};
use crate::script::{Havoc, HavocCause, Script};
use crate::value::{Kind, PyValue};

/// A value, with the objects as they were when it was used.
#[derive(Clone, Copy)]
pub(crate) struct Found<'s> {
    pub(crate) heap: &'s Heap,
    pub(crate) value: &'s PyValue,
}

impl<'s> Found<'s> {
    fn shape(self) -> Option<&'s Shape> {
        self.heap.shape_of(self.value)
    }

    fn inner(self, value: &'s PyValue) -> Self {
        Self { value, ..self }
    }

    fn contents(self) -> Vec<Self> {
        let entries = self.value.object().map(|id| self.heap[id].entries());
        entries.into_iter().flatten().map(|value| self.inner(value)).collect()
    }

    /// Whether it is `[]` or `{}`.
    pub(crate) fn is_empty(self) -> bool {
        matches!(self.shape(), Some(Shape::Sequence(..) | Shape::Dict(_)))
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
    comparisons_left: usize,
    reliance: Reliance,
}

impl<'s> Reader<'s> {
    pub(crate) fn new(source: &'s Source, script: &'s Script) -> Self {
        Self {
            source,
            script,
            diagnostics: Vec::new(),
            reported: HashSet::new(),
            allowance: vgoal_syntax::limits::FILE_BYTES,
            comparisons_left: 2_000_000,
            reliance: script.reliance.clone(),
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

    /// The warning stands at the parameter itself, where its `param` is declared too.
    pub(crate) fn warn_if_unsure(&mut self, parameter: &Parameter, taken: Option<&Number>) {
        let name = &parameter.name;
        let (message, doubt) = match (Given::to(parameter), taken) {
            (Given::Nothing, _) | (Given::Sure(_), Some(_)) => return,
            (Given::Doubtful(_, place), Some(taken)) => (
                format!("the script may give `{name}` several values, and {taken} is taken"),
                Some(self.span(place)),
            ),
            _ => (format!("only running would tell the value of `{name}`, so it stays open"), None),
        };
        self.report(parameter.range, |span| {
            let help = "give the param the value that you mean";
            let warning = Diagnostic::warning(Warning::AmbiguousValue, span, message, help);
            doubt
                .into_iter()
                .fold(warning, |warning, doubt| warning.with_related(doubt, "it varies here"))
        });
    }

    pub(crate) fn warn_if_half_open(&mut self, parameter: &Parameter) {
        let Some(place) = self.reliance.place(parameter) else { return };
        let message = format!(
            "`{}` is a param of the weights, but here it keeps the value that the script passes",
            parameter.name
        );
        let help = "give the param just that value, or use a name of its own for each purpose";
        self.report(place, |span| Diagnostic::warning(Warning::HalfOpenParam, span, message, help));
    }

    pub(crate) fn refuse_havoc(&mut self, havoc: Havoc) {
        let (message, help) = match havoc.cause {
            HavocCause::Reflection => (
                "through this, the script can change any of its values",
                "the script is read, never run; use plain names and assignments",
            ),
            HavocCause::ImplicitCalls => (
                "this method runs where no call is written, so what it changes cannot be followed",
                "the script is read, never run; give the method an ordinary name and call it",
            ),
            HavocCause::Limit => (
                "following the script this far takes too much work or nests too deeply",
                "write the specification out with plain strings, lists and dicts",
            ),
        };
        self.error(havoc.range, message, help);
    }

    pub(crate) fn error(&mut self, range: TextRange, message: &str, help: &str) {
        self.report(range, |span| Diagnostic::error(span, message, help));
    }

    /// Whether two values are surely written alike, and the second is in no more doubt.
    pub(crate) fn are_alike(&mut self, a: Found, b: Found) -> bool {
        let mut pending = vec![(a, b)];
        let mut compared = HashSet::new();
        while let Some((a, b)) = pending.pop() {
            if b.heap.doubt_of(b.value).is_some() && a.heap.doubt_of(a.value).is_none() {
                return false;
            }
            let objects = a.value.object().zip(b.value.object());
            if objects.is_some_and(|pair| !compared.insert(pair)) {
                continue;
            }
            let (left, right) = (a.contents(), b.contents());
            let same = match (&a.value.kind, &b.value.kind) {
                (Kind::Text(a), Kind::Text(b)) => a.text == b.text,
                (Kind::Number(a), Kind::Number(b)) => self.are_same_numbers(a, b),
                (left, right) => discriminant(left) == discriminant(right),
            };
            let same_shape = a.shape().map(discriminant) == b.shape().map(discriminant);
            self.comparisons_left = self.comparisons_left.saturating_sub(left.len());
            if !same || !same_shape || left.len() != right.len() || self.comparisons_left == 0 {
                return false;
            }
            pending.extend(left.into_iter().zip(right));
        }
        true
    }

    fn are_same_numbers(&mut self, a: &Rc<Term>, b: &Rc<Term>) -> bool {
        if Rc::ptr_eq(a, b) {
            return true;
        }
        self.comparisons_left = self.comparisons_left.saturating_sub(16 * a.nodes());
        let given = |term: &Term| Vec::from_iter(term.open_parameters().into_iter().map(Given::to));
        a.written() == b.written() && given(a) == given(b)
    }

    /// Whether the script creates an agent of this name, listed or not.
    pub(crate) fn creates_agent(&self, name: &str) -> bool {
        self.script.agent_names.contains(name)
    }

    /// A name that is passed and that nothing assigns counts as empty.
    pub(crate) fn unless_never_assigned(&mut self, found: Found<'s>) -> Option<Found<'s>> {
        let environment = &self.script.environment;
        match &found.value.kind {
            Kind::Unassigned(name)
                if environment.ids().all(|id| !environment[id].names.contains_key(&**name)) =>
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
        if let Some(doubt) = found.heap.doubt_of(found.value) {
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
        let is_unknown = matches!(found.value.kind, Kind::Unknown)
            || matches!(found.shape(), Some(Shape::Imported(_)))
            || found.value.unknown_parameter().is_some();
        let (range, message, help) = match (&found.value.kind, found.shape()) {
            (_, Some(Shape::Spoiled(range))) => (
                *range,
                "what this changes cannot be worked out without running the script".into(),
                run,
            ),
            _ if is_unknown => (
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
            match (&found.value.kind, found.shape()) {
                (_, Some(Shape::Sequence(_, entries))) => {
                    self.spend(8 * entries.len(), found.value.range).map(|()| found.contents())
                }
                (_, Some(Shape::Dict(entries))) if entries.is_empty() => None,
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
        let entries = match (&found.value.kind, found.shape()) {
            (_, Some(Shape::Dict(entries))) => entries,
            (_, Some(Shape::Sequence(_, entries))) if entries.is_empty() => return Vec::new(),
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
        match found.shape() {
            Some(Shape::Agent(parts)) => Some(parts.each_ref().map(|part| found.inner(part))),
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
            Kind::Number(term) if let Some(digits) = term.digits() => {
                self.spend(term.nodes(), found.value.range)?;
                self.reliance.add(term, found.value.range);
                Some(Fragment::new(digits, |_| whole))
            }
            _ => self.refuse(found, "a string"),
        }
    }

    pub(crate) fn number(&mut self, found: Found<'s>) -> Option<Rc<Term>> {
        match &self.take(found).value.kind {
            Kind::Number(term) => {
                self.spend(term.nodes(), found.value.range).map(|()| term.clone())
            }
            _ => self.refuse(found, "a number"),
        }
    }
}

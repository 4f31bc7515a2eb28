//! Follows the user's own properties along a run.

use vgoal_semantics::labelling::{Labelling, Wire};
use vgoal_semantics::{LimitError, Program, Property, Runner, State};
use vgoal_syntax::formula::{Formula, Path, Query};

use crate::Ending;

/// `hold U<=last goal`, where states before `first` do not count. All path formulas come to this.
struct Watched<'p> {
    property: &'p Property,
    first: u64,
    last: u64,
    is_negated: bool,
}

/// The properties that one run can tell something about: invariants, and `P=?` over one path.
pub(crate) struct Monitor<'p> {
    labelling: Labelling,
    watched: Vec<Watched<'p>>,
    /// `hold` and `goal` of each.
    wires: Vec<Wire>,
    pub(crate) not_checked: Vec<(String, String)>,
}

/// For each watched property, whether the run so far has settled its path formula, and where.
#[derive(Default)]
pub(crate) struct Progress {
    settled: Vec<Option<(bool, usize)>>,
    /// The wires in the last state.
    values: Vec<bool>,
    length: usize,
}

impl<'p> Monitor<'p> {
    pub(crate) fn new(program: &'p Program, with_numbers: bool) -> Self {
        let mut monitor = Self {
            labelling: program.labelling().clone(),
            watched: Vec::new(),
            wires: Vec::new(),
            not_checked: Vec::new(),
        };
        let reason = match with_numbers {
            true => "random runs show only invariants, and `P=?` without nested temporal operators",
            false => "one run shows only invariants",
        };
        for property in program.properties().filter(|property| property.builtin.is_none()) {
            let path = match (property.invariant(), &property.form().query) {
                (Some(operand), _) => Some(Path::Always(operand.clone(), None)),
                (None, Query::Probability(path)) if with_numbers => Some(path.clone()),
                _ => None,
            };
            if path.and_then(|path| monitor.watch(property, &path)).is_none() {
                monitor.not_checked.push((property.name.clone(), reason.into()));
            }
        }
        monitor
            .not_checked
            .extend(program.skipped().map(|(property, reason)| (property.name.clone(), reason)));
        monitor
    }

    fn watch(&mut self, property: &'p Property, path: &Path) -> Option<()> {
        let always = &Formula::Constant(true);
        let (hold, goal, first, last) = match path {
            Path::Next(goal) => (always, goal, 1, Some(1)),
            Path::Eventually(goal, last) | Path::Always(goal, last) => (always, goal, 0, *last),
            Path::Until(hold, goal, last) => (hold, goal, 0, *last),
            _ => return None,
        };
        let is_negated = matches!(path, Path::Always(..));
        let (hold, goal) = (self.labelling.add(hold)?, self.labelling.add(goal)?);
        self.wires.extend([hold, if is_negated { !goal } else { goal }]);
        self.watched.push(Watched { property, first, last: last.unwrap_or(u64::MAX), is_negated });
        Some(())
    }

    pub(crate) fn properties(&self) -> impl Iterator<Item = &'p Property> {
        self.watched.iter().map(|watched| watched.property)
    }

    pub(crate) fn visit(
        &self,
        progress: &mut Progress,
        runner: &mut Runner<'_>,
        state: &State,
    ) -> Result<(), LimitError> {
        progress.settled.resize(self.watched.len(), None);
        if progress.settled.contains(&None) {
            progress.values = self.labelling.values(runner, state, &self.wires)?;
            self.advance(progress);
        }
        Ok(())
    }

    fn advance(&self, progress: &mut Progress) {
        let index = progress.length;
        for ((watched, settled), values) in
            self.watched.iter().zip(&mut progress.settled).zip(progress.values.chunks(2))
        {
            let (hold, goal) = (values[0], values[1]);
            if settled.is_none()
                && index as u64 >= watched.first
                && (goal || !hold || index as u64 == watched.last)
            {
                *settled = Some((goal != watched.is_negated, index));
            }
        }
        progress.length += 1;
    }

    /// Whether each path formula holds and from which state that is known, unless the run was cut off too early.
    pub(crate) fn finish(
        &self,
        mut progress: Progress,
        ending: Ending,
    ) -> Vec<Option<(bool, usize)>> {
        if ending == Ending::CutOff {
            return progress.settled;
        }
        // Only states that have been seen can follow. After just one, that is the same again.
        self.advance(&mut progress);
        let for_ever = |(watched, settled): (&Watched<'_>, Option<_>)| {
            settled.or(Some((watched.is_negated, progress.length)))
        };
        self.watched.iter().zip(progress.settled.iter().copied()).map(for_ever).collect()
    }
}

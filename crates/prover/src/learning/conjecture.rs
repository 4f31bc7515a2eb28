//! Which part of a state that no sample has is most likely to be unreachable.

use fasthash::FxHashSet;

use super::symmetry::{MOST_PARTIES, Symmetry, subsets};
use crate::samples::{Cube, Samples};

/// All parts of one size are tried, if they are at most so many.
const MOST_PARTS: usize = 20_000;

/// All likenesses together are looked for in so many times the samples.
const WHOLE_SCANS: usize = 40;

/// How many literals a cube may have, and how many of those may be latches that are set. Short
/// cubes come first: a long one may be true, and yet need ever more to show it.
const STAGES: [(usize, usize); 5] = [(2, 2), (3, 2), (4, 2), (4, 4), (usize::MAX, usize::MAX)];

/// Which cubes may be conjectured. In the last stage, every cube without a sample may.
#[derive(Default)]
pub(super) struct Language {
    pub(super) stage: usize,
    /// These cannot be shown in this stage. Each is sorted.
    pub(super) banned: FxHashSet<Cube>,
}

impl Language {
    fn most_literals(&self) -> usize {
        STAGES[self.stage].0
    }

    /// A cube that is too long passes, since it may have a part that is not. One within a banned
    /// cube does not: it would come to the same.
    fn allows(&self, cube: &Cube, symmetry: &Symmetry<'_>) -> bool {
        if self.stage + 1 == STAGES.len() || cube.len() > self.most_literals() {
            return true;
        }
        let cube = sorted(cube);
        let literals_of = |mask: usize| {
            (0..cube.len()).filter(|at| mask >> at & 1 == 1).map(|at| cube[at]).collect::<Cube>()
        };
        cube.iter().filter(|&&literal| symmetry.is_set(literal)).count() <= STAGES[self.stage].1
            && (1..1 << cube.len()).all(|mask| !self.banned.contains(&literals_of(mask)))
    }
}

pub(super) fn sorted(cube: &Cube) -> Cube {
    let mut cube = cube.clone();
    cube.sort_unstable();
    cube
}

/// Tells whether a cube is likely to be empty.
struct Judge<'a> {
    language: &'a Language,
    samples: &'a Samples<'a>,
    symmetry: &'a Symmetry<'a>,
    standard: Standard,
}

/// What a cube without a sample must be besides.
#[derive(Clone, Copy, PartialEq)]
enum Standard {
    /// It has likenesses, and they have no sample either. That multiplies the evidence.
    Symmetric,
    Local,
    Any,
}

/// The search for the part of one size whose absence is least likely to be an accident.
struct Parts<'a> {
    judge: &'a Judge<'a>,
    size: usize,
    chosen: Cube,
    /// With the share of samples that would be in it if its latches were independent.
    best: Option<(f64, Cube)>,
}

impl Parts<'_> {
    fn search(&mut self, rest: &[(usize, bool)], share: f64) {
        if self.best.as_ref().is_some_and(|(best, _)| share <= *best) {
            return;
        }
        if self.chosen.len() == self.size {
            if self.judge.accepts(&self.chosen) {
                self.best = Some((share, self.chosen.clone()));
            }
            return;
        }
        for (index, &literal) in rest.iter().enumerate().rev() {
            self.chosen.push(literal);
            self.search(&rest[index + 1..], share * self.judge.samples.share(literal));
            self.chosen.pop();
        }
    }
}

impl Judge<'_> {
    fn cubes(&self, cube: &Cube) -> Vec<Cube> {
        if self.standard == Standard::Symmetric {
            self.symmetry.likenesses(cube)
        } else {
            vec![cube.clone()]
        }
    }

    fn accepts(&self, cube: &Cube) -> bool {
        if !self.language.allows(cube, self.symmetry) || self.samples.find(cube).is_some() {
            return false;
        }
        match self.standard {
            Standard::Symmetric => {
                let likenesses = self.cubes(cube);
                let stride = likenesses.len().div_ceil(WHOLE_SCANS);
                let is_unseen = |other: &Cube| self.samples.find_among(other, stride).is_none();
                let is_of_nobody = || self.symmetry.parties_in(cube).is_empty();
                (likenesses.len() > 1 || is_of_nobody()) && likenesses.iter().all(is_unseen)
            }
            Standard::Local => self.symmetry.is_local(cube),
            Standard::Any => true,
        }
    }

    /// What a cube says of a few parties, the fewest first, wherever that will do.
    fn about_few(&self, cube: &Cube) -> impl Iterator<Item = Cube> {
        let parties = self.symmetry.parties_in(cube);
        let about = |some: Vec<usize>| {
            let is_among =
                |latch| self.symmetry.parties_of(latch).iter().all(|party| some.contains(party));
            Cube::from_iter(cube.iter().copied().filter(|&(latch, _)| is_among(latch)))
        };
        (0..=MOST_PARTIES)
            .flat_map(move |size| subsets(&parties, size))
            .map(about)
            .filter(|part| self.accepts(part))
    }

    fn best_part(&self, cube: &Cube, size: usize) -> Option<Cube> {
        let mut parts = Parts { judge: self, size, chosen: Vec::new(), best: None };
        parts.search(cube, 1.0);
        parts.best.map(|(_, part)| part)
    }

    /// One or two literals are the most likely lemma, whomever they are about.
    fn short_part(&self, cube: &Cube) -> Option<Cube> {
        let is_affordable = cube.len() * cube.len() / 2 <= MOST_PARTS;
        self.best_part(cube, 1).or_else(|| is_affordable.then(|| self.best_part(cube, 2))?)
    }

    fn smallest_part(&self, mut cube: Cube) -> Option<Cube> {
        let most_literals = self.language.most_literals();
        let mut count = 1;
        for size in 1..=cube.len() {
            count = count * (cube.len() + 1 - size) / size;
            if size > most_literals {
                return None;
            } else if count > MOST_PARTS {
                break;
            } else if let Some(part) = self.best_part(&cube, size) {
                return Some(part);
            }
        }
        for index in (0..cube.len()).rev() {
            let literal = cube.remove(index);
            if !self.accepts(&cube) {
                cube.insert(index, literal);
            }
        }
        (cube.len() <= most_literals && self.accepts(&cube)).then_some(cube)
    }

    /// Two literals of a cube, and one of some others.
    fn pair_with_one_of(&self, cube: &Cube, others: &Cube) -> Option<Cube> {
        let size = 3;
        let mut parts = Parts { judge: self, size, chosen: Vec::new(), best: None };
        let is_affordable = cube.len() * cube.len() / 2 * others.len() <= MOST_PARTS;
        for &other in
            others.iter().filter(|_| is_affordable && size <= self.language.most_literals())
        {
            parts.chosen = vec![other];
            parts.search(cube, self.samples.share(other));
        }
        parts.best.map(|(_, part)| part)
    }

    fn part(&self, cube: &Cube) -> Option<Cube> {
        const MOST_TRIES: usize = 4;
        let cube = &match self.standard {
            Standard::Symmetric => self.symmetry.common_part(cube),
            Standard::Local | Standard::Any => cube.clone(),
        };
        let longer =
            || self.about_few(cube).take(MOST_TRIES).find_map(|part| self.smallest_part(part));
        self.short_part(cube).or_else(longer)
    }
}

/// Parts of a state from which a step breaks a goal. In each, the rarest literals come first.
pub(super) struct Culprit {
    /// What makes it do so. It has no sample.
    pub(super) reason: Cube,
    /// That, and what else is set of the same parties.
    pub(super) around: Cube,
    /// The other values, which it does not have, of what the reason says of nobody. With these one
    /// can say that two numbers differ.
    pub(super) alternatives: Cube,
}

/// Cubes without a sample, one of which includes the culprit.
pub(super) fn generalise(
    Culprit { reason, around, alternatives }: &Culprit,
    language: &Language,
    samples: &Samples<'_>,
    symmetry: &Symmetry<'_>,
) -> Option<Vec<Cube>> {
    let set = Cube::from_iter(reason.iter().copied().filter(|&literal| symmetry.is_set(literal)));
    let judge = |standard| Judge { language, samples, symmetry, standard };
    for judge in [Standard::Symmetric, Standard::Local, Standard::Any].map(judge) {
        let with_alternative = || judge.pair_with_one_of(&set, alternatives);
        if let Some(part) =
            judge.part(reason).or_else(|| judge.part(around)).or_else(with_alternative)
        {
            return Some(judge.cubes(&part));
        }
    }
    Some(vec![judge(Standard::Any).smallest_part(reason.clone())?])
}

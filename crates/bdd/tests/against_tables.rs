//! Every operation against truth tables, on seeded random functions.

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use vgoal_bdd::{Bdd, Direction, Halt, Manager};

/// Four bits of a state, and four of the next. Bit `v` of a point is the value of variable `v`.
const VARIABLES: u32 = 8;
const PRESENT: usize = 0b0101_0101;

fn bit(point: usize, variable: u32) -> bool {
    point >> variable & 1 == 1
}

fn function<'m>(manager: &'m Manager<'m>, holds: impl Fn(usize) -> bool) -> Bdd<'m> {
    let row = |point| (0..VARIABLES).map(|variable| bit(point, variable)).collect();
    let rows = points().filter(|&point| holds(point)).map(row).collect();
    manager.rows(&Vec::from_iter(0..VARIABLES), rows).unwrap()
}

fn points() -> std::ops::Range<usize> {
    0..1 << VARIABLES
}

fn states() -> impl Iterator<Item = usize> {
    points().filter(|point| point & !PRESENT == 0)
}

/// It depends only on the variables of the mask.
fn table(random: &mut ChaCha8Rng, mask: usize) -> Vec<bool> {
    let density = random.random_range(0.0..1.0f64).powi(2);
    let values = Vec::from_iter(points().map(|_| random.random_bool(density)));
    points().map(|point| values[point & mask]).collect()
}

/// The small limit makes garbage be collected all the time.
fn for_each_seed(test: impl for<'m> Fn(&'m Manager<'m>, &mut ChaCha8Rng) -> Result<(), Halt>) {
    let manager = Manager::new(3_000, &|| false);
    (0..300).for_each(|seed| test(&manager, &mut ChaCha8Rng::seed_from_u64(seed)).unwrap());
}

#[test]
fn connectives_and_quantifiers() {
    for_each_seed(|manager, random| {
        let masks: [usize; 3] =
            [(); 3].map(|()| random.random_range(points()) | random.random_range(points()));
        let [a, b] = [table(random, masks[0]), table(random, masks[1])];
        let (f, g) = (function(manager, |point| a[point]), function(manager, |point| b[point]));
        assert!(points().all(|point| f.holds_at(|variable| bit(point, variable)) == a[point]));
        assert_eq!(f.and(&g)?, function(manager, |point| a[point] && b[point]));
        assert_eq!(f.or(&g)?, function(manager, |point| a[point] || b[point]));
        assert_eq!(f.without(&g)?, function(manager, |point| a[point] && !b[point]));
        assert_eq!(f.iff(&g)?, function(manager, |point| a[point] == b[point]));
        assert_eq!(f.constrain(&g)?.and(&g)?, f.and(&g)?);

        let kept = masks[2];
        let gone = manager.cube(
            (0..VARIABLES)
                .filter(|&variable| !bit(kept, variable))
                .map(|variable| (variable, true)),
        )?;
        let somewhere = |point: usize| {
            points().any(|other| (other ^ point) & kept == 0 && a[other] && b[other])
        };
        assert_eq!(f.and_exists(&g, &gone)?, function(manager, somewhere));

        let matters = |&variable: &u32| points().any(|point| a[point] != a[point ^ 1 << variable]);
        assert_eq!(f.support(), Vec::from_iter((0..VARIABLES).filter(matters)));
        match f.pick(|_| random.random()) {
            Some(values) => assert!(manager.cube(values)?.without(&f)?.is_false()),
            None => assert!(!a.contains(&true)),
        }
        let share = f.fold([0.0, 1.0], |_, low, high| f64::midpoint(low, high));
        assert_eq!(share * a.len() as f64, a.iter().filter(|&&holds| holds).count() as f64);
        Ok(())
    });
}

#[test]
fn images_and_saturation() {
    for_each_seed(|manager, random| {
        let mask = random.random_range(points())
            | random.random_range(points())
            | random.random_range(points());
        let (steps, starts, outside) =
            (table(random, mask), table(random, PRESENT), table(random, PRESENT));
        let relation = function(manager, |point| steps[point]);
        let (set, within) =
            (function(manager, |point| starts[point]), function(manager, |point| !outside[point]));
        assert_eq!(set.to_next()?, function(manager, |point| starts[point >> 1 & PRESENT]));
        assert_eq!(set.to_next()?.to_present()?, set);
        for way in [Direction::Forward, Direction::Backward] {
            let leads = |a: usize, b: usize| {
                steps[if way == Direction::Forward { a | b << 1 } else { b | a << 1 }]
            };
            let follows = |set: &[bool], to: usize| {
                !outside[to] && states().any(|from| set[from] && leads(from, to))
            };
            assert_eq!(
                set.image(&relation, way, &within)?,
                function(manager, |point| follows(&starts, point & PRESENT))
            );
            let mut closed = Vec::from_iter(points().map(|point| starts[point] && !outside[point]));
            while let Some(new) = states().find(|&state| !closed[state] && follows(&closed, state))
            {
                closed[new] = true;
            }
            assert_eq!(
                set.saturate(&relation, way, &within)?,
                function(manager, |point| closed[point & PRESENT])
            );
        }
        Ok(())
    });
}

/// In this order of the variables, it has more than 2^bits nodes.
fn equal_halves<'m>(manager: &'m Manager<'m>, bits: u32) -> Result<Bdd<'m>, Halt> {
    (0..bits).try_fold(manager.constant(true), |all, bit| {
        all.and(&manager.variable(bit)?.iff(&manager.variable(bits + bit)?)?)
    })
}

#[test]
fn each_limit_ends_an_operation_and_leaves_the_manager_usable() {
    let small = Manager::new(10_000, &|| false);
    assert_eq!(equal_halves(&small, 40), Err(Halt::Full));
    assert_eq!(small.within_effort(100, || equal_halves(&small, 11)), Ok(None));
    assert_eq!(equal_halves(&small, 3).map(|function| function.size()), Ok(20));
    assert_eq!(equal_halves(&Manager::new(usize::MAX, &|| true), 40), Err(Halt::Stopped));
}

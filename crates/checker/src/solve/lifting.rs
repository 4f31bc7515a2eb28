//! Solves a component exactly, by Dixon's lifting.
//!
//! Elimination on fractions spends its time reducing ever longer ones. Here it is done once, modulo
//! a prime. Each further solution with those factors gives one more digit of all values, to that
//! base. Fractions are guessed from the digits, and accepted when they satisfy the equations.

use std::ops::{Add, Mul};

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::component::Component;
use super::eliminate::Scalar;
use super::exact::Fuel;
use super::policies::Policy;

const PRIME: u64 = (1 << 61) - 1;

#[derive(Clone, Copy, Default, PartialEq)]
struct Residue(u64);

impl Residue {
    fn of(number: &BigInt) -> Self {
        Self(number.mod_floor(&PRIME.into()).to_u64().expect("it is below the prime"))
    }
}

impl Add for Residue {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let sum = self.0 + other.0;
        Self(sum.checked_sub(PRIME).unwrap_or(sum))
    }
}

impl Mul for Residue {
    type Output = Self;

    /// 2^61 leaves 1, so the bits above count as they are.
    fn mul(self, other: Self) -> Self {
        let product = u128::from(self.0) * u128::from(other.0);
        Self(product as u64 & PRIME) + Self((product >> 61) as u64)
    }
}

impl Scalar for Residue {
    /// The inverse, by Fermat's little theorem.
    fn as_divisor(self) -> Self {
        (0..61).rev().fold(Self(1), |power, bit| {
            if (PRIME - 2) >> bit & 1 == 1 { power * power * self } else { power * power }
        })
    }

    fn over(self, divisor: Self) -> Self {
        self * divisor
    }
}

/// The values of all nodes.
pub(super) struct Fractions {
    pub(super) numerators: Vec<BigInt>,
    pub(super) denominator: BigInt,
}

impl Component<BigInt> {
    /// What a row adds to its node's value, times its sum and the denominator.
    pub(super) fn advantage(&self, node: usize, row: usize, values: &Fractions) -> BigInt {
        &self.rows[row].constant * &values.denominator
            - self.side(node, row, |node| &values.numerators[node])
    }

    fn side<'v>(&self, node: usize, row: usize, value: impl Fn(usize) -> &'v BigInt) -> BigInt {
        let here = value(node);
        self.entries(row).fold(&self.rows[row].exit * here, |sum, (next, weight)| {
            sum + weight * (here - value(next.index()))
        })
    }

    /// The values under a proper policy. It also fails, once in 1e15 times, if the prime divides a pivot.
    pub(super) fn lift(
        &self,
        policy: &Policy,
        fuel: &mut Fuel<'_>,
        spare_bytes: usize,
    ) -> Option<Fractions> {
        const ELIMINATION_COST: usize = 8;
        const ENTRY_COST: usize = 120;
        let system = self.elimination(policy, Residue::of, fuel.meter)?;
        let factors = system.factorise(fuel.left() / ELIMINATION_COST, spare_bytes, fuel.meter)?;
        fuel.spend(factors.operations * ELIMINATION_COST)?;
        let mut rests: Vec<BigInt> =
            policy.iter().map(|&row| self.rows[row].constant.clone()).collect();
        let entries: usize = policy.iter().map(|&row| self.rows[row].entries.len() + 2).sum();
        let mut digits: Vec<Vec<Residue>> = Vec::new();
        loop {
            let words: usize = rests.iter().map(|rest| rest.bits() as usize / 64).sum();
            fuel.spend(3 * factors.entries + ENTRY_COST * entries + 40 * words)?;
            let digit = factors.solve(rests.iter().map(Residue::of).collect());
            let whole: Vec<BigInt> = digit.iter().map(|residue| residue.0.into()).collect();
            for (node, rest) in rests.iter_mut().enumerate() {
                *rest = (&*rest - self.side(node, policy[node], |node| &whole[node])) / PRIME;
            }
            digits.push(digit);
            let count = digits.len();
            // Try after 2, 3, 4, 6, 8, 12 digits and so on.
            if count > 1
                && (count >> count.trailing_zeros()) <= 3
                && let Some(values) = fractions(&digits, fuel)
                && policy
                    .iter()
                    .enumerate()
                    .all(|(node, &row)| self.advantage(node, row, &values).is_zero())
            {
                return Some(values);
            }
        }
    }
}

/// The short fractions that have these digits, if there are any.
fn fractions(digits: &[Vec<Residue>], fuel: &mut Fuel<'_>) -> Option<Fractions> {
    let modulus = BigInt::from(PRIME).pow(digits.len() as u32);
    // The margin makes it rare that digits look like a fraction by chance.
    let limit = BigInt::one() << (modulus.bits() / 2 - 16);
    let mut values = Fractions { numerators: Vec::new(), denominator: BigInt::one() };
    for node in 0..digits[0].len() {
        fuel.spend(4 * digits.len() * (digits.len() + 50))?;
        let number =
            digits.iter().rev().fold(BigInt::zero(), |sum, digit| sum * PRIME + digit[node].0);
        // Most nodes need no denominator beyond that of those before.
        let mut numerator = number * &values.denominator % &modulus;
        if numerator > limit {
            fuel.spend(100 * digits.len() * (digits.len() + 50 + values.numerators.len() / 50))?;
            let (short, factor) = reconstruct(numerator, &modulus, &limit)?;
            values.denominator *= &factor;
            (values.denominator <= limit).then_some(())?;
            values.numerators.iter_mut().for_each(|earlier| *earlier *= &factor);
            numerator = short;
        }
        values.numerators.push(numerator);
    }
    Some(values)
}

/// A positive fraction that equals `number` modulo `modulus`, with a numerator within `limit`.
fn reconstruct(number: BigInt, modulus: &BigInt, limit: &BigInt) -> Option<(BigInt, BigInt)> {
    let mut earlier = (modulus.clone(), BigInt::zero());
    let mut latest = (number, BigInt::one());
    while latest.0 > *limit {
        let (quotient, remainder) = earlier.0.div_rem(&latest.0);
        let next = (remainder, &earlier.1 - quotient * &latest.1);
        earlier = std::mem::replace(&mut latest, next);
    }
    latest.1.is_positive().then_some(latest)
}

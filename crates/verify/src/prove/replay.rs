//! A run of the circuit, taken again with the ordinary step function.

use vgoal_circuit::Grounded;
use vgoal_semantics::trace::{Replay, TraceError};
use vgoal_semantics::{LimitError, Program, Runner, State, Turn};

/// Takes the steps with these inputs, and fails unless each leads where it does in the circuit.
/// `visit` is shown each state, with the turns that leave it. Those of the last mean nothing.
pub(super) fn replay<'p>(
    program: &'p Program,
    grounded: &Grounded,
    inputs: &[Vec<bool>],
    visit: &mut dyn FnMut(State, &[Turn]),
) -> Result<Replay<'p>, TraceError> {
    let inputs = [inputs, &[vec![false; grounded.circuit.inputs.len()]]].concat();
    let mut steps = grounded.run(&inputs);
    let (start, mut turns) = steps.next().ok_or(TraceError::NotARun(0))?;
    let mut replay = Replay::new(program, start.clone(), Default::default())?;
    visit(start, &turns);
    for (index, (state, next_turns)) in (1..).zip(steps) {
        replay.take(&std::mem::replace(&mut turns, next_turns))?;
        if *replay.state() != state {
            return Err(TraceError::NotARun(index));
        }
        visit(state, &turns);
    }
    Ok(replay)
}

/// Why the last step of a run cannot be computed.
pub(super) fn limit_at_end(
    program: &Program,
    grounded: &Grounded,
    inputs: &[Vec<bool>],
) -> Option<LimitError> {
    let (last, turns) = grounded.run(inputs).last()?;
    Runner::new(program).step_like(&last, &turns).err()
}

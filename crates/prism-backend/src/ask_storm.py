"""Has Storm answer queries about a chain.

usage: ask_storm.py MODEL.drn QUERIES
Each line of QUERIES is `exact` or `sound`; `verdict`, `number` or `complement`; and a formula.
"""

import functools
import math
import sys
from fractions import Fraction
from typing import Any

import stormpy


@functools.cache
def load(path: str, mode: str) -> Any:
    return stormpy.build_model_from_drn[stormpy.Rational if mode == "exact" else float](path)


def answer(path: str, mode: str, kind: str, formula: str) -> str:
    model = load(path, mode)
    environment = stormpy.environments.exact() if mode == "exact" else stormpy.environments.sound()
    result = stormpy.model_checking(model, stormpy.parse_property(formula), environment=environment)
    (initial,) = model.initial_states
    if kind == "verdict":
        return "true" if result.get_truth_values_vector().get(initial) else "false"
    value = result.get_value(initial)
    if isinstance(value, float) and math.isinf(value):
        return "inf"
    number = Fraction(str(value))
    if kind == "complement":
        number = 1 - number
    if 0 < number < sys.float_info.min:
        raise ArithmeticError(f"the value of {formula} is too small for a float")
    return repr(float(number))


def main() -> None:
    # Exact answers can have very many digits.
    sys.set_int_max_str_digits(0)
    with open(sys.argv[2], encoding="ascii") as queries:
        for line in queries:
            mode, kind, formula = line.strip().split(" ", 2)
            print("answer", answer(sys.argv[1], mode, kind, formula), flush=True)


if __name__ == "__main__":
    main()

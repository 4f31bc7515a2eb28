"""Has Storm build or load a model and check it in sound mode, as a user of Storm would.

usage: storm.py MODEL.pm|MODEL.drn PROPERTIES
"""

import json
import sys

import stormpy


def main() -> None:
    with open(sys.argv[2], encoding="ascii") as file:
        text = file.read()
    if sys.argv[1].endswith(".drn"):
        properties = stormpy.parse_properties(text)
        chain = stormpy.build_model_from_drn[float](sys.argv[1])
    else:
        program = stormpy.io.parse_prism_program(sys.argv[1])
        properties = stormpy.parse_properties(text, program)
        chain = stormpy.build_model(program)
    sound = stormpy.environments.sound()
    results = [stormpy.model_checking(chain, one, environment=sound) for one in properties]
    (initial,) = chain.initial_states
    print(json.dumps({"cycles": results[-1].get_value(initial)}))


if __name__ == "__main__":
    main()

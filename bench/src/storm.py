"""Has Storm build or load a model and check it in sound mode, as a user of Storm would.

usage: storm.py MODEL.pm|MODEL.drn PROPERTIES
"""

import json
import multiprocessing
import sys
import time

import stormpy

MOST_SECONDS = 100


def check() -> None:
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
    started = time.perf_counter()
    results = [stormpy.model_checking(chain, one, environment=sound) for one in properties]
    seconds = {"check": time.perf_counter() - started}
    (initial,) = chain.initial_states
    print(json.dumps({"last": results[-1].get_value(initial), "seconds": seconds}))


def main() -> None:
    # Storm cannot be interrupted within a process.
    storm = multiprocessing.get_context("fork").Process(target=check)
    storm.start()
    storm.join(MOST_SECONDS)
    if storm.is_alive():
        storm.kill()
        print(json.dumps({"stopped": True}))


if __name__ == "__main__":
    main()

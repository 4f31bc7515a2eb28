# run: import
# The script's own functions are followed where they are called, and not after the call that counts.
from Interpreter import interpreter as run

action_probability = {}
goals = [["a"]]
safety = {"R": ["old"]}
constants = ["b", "two words"]


def add(to):
    to.append(["b"])


def setup():
    global safety
    safety = {"R": ["ok"]}
    goals.append(["a", "b"])


def weights(p):
    action_probability = {"go": 1 - p}
    return action_probability


def main():
    rules = ["not mark(b) implies go and slip"]
    effects = {"go": "go implies a and b and mark(b)", "slip": "slip implies not ok"}
    run([Agent("R", ["ok"], goals)], [], [], rules, effects, [], [], {}, constants, [], safety, [])


add(goals)
setup()
odds = weights(0.1)
odds["slip"] = 0.5
for line in odds:
    line += f" = {odds[line]}"
main()
goals.append(["too_late"])
safety = {}

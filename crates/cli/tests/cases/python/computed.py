# run: import
# Copies, defaults, bound methods and computed weights have the values that Python gives them.
import copy
import TG


def pct(p):
    return p / 100


start = [["x"], ["x"]]
other = copy.deepcopy(start)
other[0].append("b")
goals = [["a"]]
add = goals.append


def make(wanted=goals):
    return TG.Agent("R", start[0], wanted)


add(["b"])
goals = [["never"]]
Agents = [make()]
enableness_of_actions = ["x implies go and slip"]
action_specification = {"go": "go implies a and b", "slip": "slip implies not x"}
action_probability = {"go": pct(99), "slip": pct(1)}

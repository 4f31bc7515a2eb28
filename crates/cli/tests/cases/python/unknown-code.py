# run: check
# Each goal list is changed by code that is not in the script, or through a value that is unknown.
import helpers


class Holder:
    def __init__(self, goals):
        self.goals = goals


a, b, c, same = [["x"]], [["x"]], [["x"]], [["x"]]
helpers.extend(a)
Holder(b).goals.append(["y"])
[base for base in c][0].append("y")
print(sorted(same))
Agents = [Agent("A", ["ok"], a), Agent("B", ["ok"], b), Agent("C", ["ok"], c), Agent("D", ["ok"], same)]

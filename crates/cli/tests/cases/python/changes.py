# run: check
# A change that cannot be followed is an error, never passed over.
goals, more, last = [["a"]], [["a"]], [["a"]]
goals[int(input())].append("b")
for base in more:
    base.append("b")
Robot = Agent("R", ["ok"], [])
for robot in [Robot]:
    robot.goals.append(["b"])
safety = {"S": ["ok"]}
safety.get(input()).append("fit")


def maybe():
    if input():
        return
    last.append(["b"])


maybe()


class Runner:
    def start(self):
        DG.interpreter([Robot, Agent("S", ["ok"], goals), Agent("T", ["ok"], more), Agent("U", ["ok"], last)],
                       [], [], [], {}, [], [], {}, [], [], safety, [])

# run: import
# run: verify --stats --only safety,no_trap,p_success
import random
import Interpreter as DG

P_GRAB = 0.75
constants = ["1", "2", "table", "Arm", "Eye"]


def odds(p_slip, unused):
    keep = 1 - p_slip
    action_probability = {"grab": P_GRAB * keep, "miss": 1 - P_GRAB * keep, "grab": P_GRAB, "miss": 1 / 2**2}
    return action_probability


def main(rules):
    mode = input("mode? ")
    base = ['held(1)']
    goals = [base]
    base = ["held(2)"]
    goals.append(base)
    goals += [["held(1)", "held(2)"]] * 2
    arm = DG.agents.Agent("Arm", [], goals)
    eye = DG.Agent(name="Eye", beliefs=["sees(1)"], goals=[[]])
    System = [arm, eye]
    if mode == "alone":
        System = [arm]
    domain = {"D1": [1, "2"], "D2": []}
    wishes = ("forall x in D1 ,table. a-goal-held(x) and and on(x,table) "
              "implies Want(x)",)
    effects = {"grab": "forall x. grab(x) implies held(x)", "miss": "miss implies \
        oops"}
    Error_Messages = ["oops"]
    with open("log.txt", "w") as log:
        print(DG.interpreter(System, [], wishes, rules, effects, [], events, domain, constants, ["Eye"],
                             {"Arm": ["on(1,table)"], "Leg": ["firm"]}, ["on(1,table)", "on(2,table)"]), file=log)
    goals.append(["too_late"])
    if random.random() < 0.5:
        DG.interpreter([eye], [], wishes, rules, effects, [], [], domain, constants, ["Eye"], {}, [])


if __name__ == "__main__":
    main(["forall x. Want(x) implies grab(x)", "Want(y) implies miss"])

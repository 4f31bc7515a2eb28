# run: verify --only no_trap
# run: verify --only no_trap --param p_grip=0.5
import TG
def study(p_grip):
    enableness_of_actions = ["a-goal-held implies grip and fumble"]
    action_specification = {"grip": "grip implies held", "fumble": "fumble implies tired"}
    action_probability = {"grip": p_grip, "fumble": 1 - p_grip}
    Agents = [TG.Agent("Arm", ["tired"], [["held"]])]
    TG.system_generation(Agents, [], [], enableness_of_actions, action_specification, [], [], {}, [], [], [], [], [])
study(p_grip=0)

# run: check
import sys
from plant import stations

unneeded = sys.argv[2]
knowledge_base = ["fora ll p. at(p) implies here", 'a-goal-carry(s,p#) implies busy', rule_three]
constraints_of_action_generation = [f"at({n}) implies Go" for n in stations]
goals = []
for n in range(3):
    goals.append(["done"])
Agents = [Agent("Bot", stations, goals), "Other"]
event_processing = ["at(1) implies insert a"
                    "at(2) implies insert b"]
action_probability = {"go": 1 - float(input())}

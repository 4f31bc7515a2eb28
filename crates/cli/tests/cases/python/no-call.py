# run: import
# Without a call the usual names count: of two the first, and of its assignments the last.
System = [Agent("Ignored", [], [])]
Agents = [Agent("Old", [], [])]
Agents = [Agent("Bot", ["dry"], [["clean"]])]
for attempt in range(3):
    enableness_of_actions = ["dry implies wash", "fatal implies wait"]
knowledge_base = ["clean and dry implies fatal"]
action_specification = {"wash": "wash implies clean", "wait": "wait implies dry"}
safety = {"Bot": ["dry"]}
safety_properties = {"Bot": ["ignored"]}

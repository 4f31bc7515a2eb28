# run: check
Spare = Agent("Spare", ["ok"], [])
Agents = [Agent("R", ["ok"], [])]
safety = {"Spare": ["ok"], "Gone": ["ok"], "r": ["ok"]}

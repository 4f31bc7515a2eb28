# run: check
def scenario(level):
    grip = [0.5, 0.8, 0.9]
    return {"go": grip[level], "slip": 1 / (level + 8)}


action_probability = scenario(2)
Agents = [Agent("R", ["ready"], [["there"]])]
enableness_of_actions = ["ready implies go", "ready implies slip"]
action_specification = {"go": ["go implies there"], "slip": ["slip implies ready"]}

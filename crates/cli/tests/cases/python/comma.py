# run: check
action_probability = {"go": 0,9, "slip": 0,1}

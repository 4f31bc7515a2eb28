"""The adapter for vehicles that speak VDA 5050 2.0 or 2.1: `python -m vgoal.vda5050 MAPPING`."""

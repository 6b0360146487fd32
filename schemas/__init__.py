"""The JSON Schemas of ftx, installed as `ftx.schemas` and found with `importlib.resources`."""

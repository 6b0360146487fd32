"""The audit of another tool's cut-set listing against the model."""

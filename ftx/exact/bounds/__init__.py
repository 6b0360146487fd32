"""Exact values or guaranteed bounds where no BDD fits."""

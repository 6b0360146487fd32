"""The engines that give decision diagrams."""

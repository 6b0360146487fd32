"""The exact side: values and cut sets with no approximation, or with guaranteed bounds."""

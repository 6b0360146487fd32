"""The component connection method (Remenyte-Prescott 2007, chapter 4)."""

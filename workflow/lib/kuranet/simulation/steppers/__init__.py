"""The methods that advance an ``Equation``. None of them knows which terms it has."""

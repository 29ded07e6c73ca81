"""The low-credit guard: reminders, suspension and readmission, and the debts of former members."""

"""Money coming in: importing statements, telling repeats, matching payments and assigning the rest."""

"""The pages on which a member reads their energy, account and documents."""

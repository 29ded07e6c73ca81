"""From allocated energy to postings and documents."""

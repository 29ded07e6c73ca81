"""The yearly membership fee."""

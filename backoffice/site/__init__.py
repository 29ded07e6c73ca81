"""What every page of the back office is built from. The pages themselves are in `backoffice.admin`."""

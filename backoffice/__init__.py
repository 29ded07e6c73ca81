"""What staff work with: the set-up file, member lists, exports and the demo."""

"""Conversations with grid operators, their messages, and how these travel."""

from backoffice.admin.eda import configuration, conversations, differences, messages

__all__ = ["configuration", "conversations", "differences", "messages"]

from eda.models.configuration import Connection, Process, Version
from eda.models.conversations import Conversation, Difference, GridConsent, Message

__all__ = ["Connection", "Conversation", "Difference", "GridConsent", "Message", "Process", "Version"]

"""What the processes are called on the wire, and how long each may take."""

from django.conf import settings

from eda.models import Process
from members.models import Community

# The second half of a message's code.
TOPICS: dict[str, str] = {
    Process.REGISTER: "ECON",
    Process.REGISTER_WITH_CODE: "ECOF",
    Process.DEREGISTER: "CCMS",
    Process.CHANGE_FACTOR: "CPF",
    Process.CHANGE_SHARE: "ECC",
    Process.DATA: "PT",
    Process.LIST: "ECP",
    Process.MEMBER_REVOKES: "CCMC",
    Process.GRID_REVOKES: "CCMI",
}
PROCESSES = {topic: process for process, topic in TOPICS.items()}

WORKING_DAYS_TO_ANSWER = 3
DAYS_TO_REGISTER = 35  # the member has 30 to agree


def request_code(process: str) -> str:
    return f"{'AUFHEBUNG' if process == Process.DEREGISTER else 'ANFORDERUNG'}_{TOPICS[process]}"


def grid_operator_of(community: Community, point_number: str) -> str:
    """An EEG has one, which its points' numbers need not show."""
    return (community.kind == Community.Kind.EEG and community.grid_operator) or point_number[:8]


def is_simulation() -> bool:
    """Only the demo sends and takes SIMU messages. No stored setting can turn this on."""
    return settings.IS_DEMO and not settings.IS_PRODUCTION

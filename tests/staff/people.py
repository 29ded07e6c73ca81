from members.models import User
from staff.models import Role


def staff_user(kind, *communities, password=None):
    """`kind` is operator, staff or auditor. An auditor without communities reads all."""
    user = User.objects.create_user(f"{kind}-{User.objects.count()}@example.org", password, is_staff=True)
    role = Role.objects.create(user=user, kind=kind, all_communities=kind == "auditor" and not communities)
    role.communities.set(communities)
    return user

from django.dispatch import Signal

# Sent last, inside the transaction, for apps above this one. Arguments: `member`, its former `name`,
# `user_id` and `email` of the log-in if that is erased too, and the `point_ids` that were only the member's.
member_erased = Signal()

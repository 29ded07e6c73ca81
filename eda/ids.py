"""The IDs that we give out."""

import secrets
import zlib
from base64 import b32encode
from datetime import datetime

from core.days import VIENNA


def new_message_id(sender: str, now: datetime) -> str:
    """The last ten digits are random. A counter would repeat itself after a backup is restored."""
    moment = f"{now.astimezone(VIENNA):%Y%m%d%H%M%S%f}"[:17]
    return f"{sender}{moment}{secrets.randbelow(10**10):010d}"


def request_id(message_id: str) -> str:
    """The CMRequestId: the message ID's CRC-32, followed by that one's CRC-8 (DVB-S2), in Base32."""
    checksum = zlib.crc32(message_id.encode()).to_bytes(4, "big")
    check = 0
    for byte in checksum:
        check ^= byte
        for _bit in range(8):
            check = (check << 1 ^ (0xD5 if check & 0x80 else 0)) & 0xFF
    return b32encode(checksum + bytes([check])).decode()

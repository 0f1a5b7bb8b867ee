"""Has tshark, which shares no code with the firmware, judge the frames that went on the air."""

import os
import struct
import subprocess
from collections import namedtuple

LINKTYPE_IEEE802_15_4_NOFCS = 230  # the radio itself adds the CRC, and Renode's adds none
FIELDS = {
    "source": "wpan.src64",
    "counter": "wpan.aux_sec.frame_counter",
    "level": "wpan.aux_sec.sec_level",
    "key": "wpan.key_number",  # only once the tag has proved right
    "datagram": "data.data",
    "protocols": "frame.protocols",
    "complaint": "_ws.expert.message",
}
Dissected = namedtuple("Dissected", FIELDS)


def dissect(frames, key, folder):
    """`frames` are pairs of seconds and hexadecimal text. `folder` is private, and gets the key."""
    with open(folder / "air.pcap", "wb") as file:
        file.write(struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 127, LINKTYPE_IEEE802_15_4_NOFCS))
        for time, text in frames:
            frame = bytes.fromhex(text)
            file.write(struct.pack("<IIII", int(time), int(time % 1 * 1e6), len(frame), len(frame)) + frame)
    (folder / "ieee802154_keys").write_text(f'"{key}","1","No hash"\n')
    command = ["tshark", "-n", "-r", folder / "air.pcap", "-T", "fields"]
    finished = subprocess.run(
        command + [f"-e{name}" for name in FIELDS.values()],
        env=os.environ | {"WIRESHARK_CONFIG_DIR": str(folder)},
        capture_output=True,
        text=True,
    )
    assert finished.returncode == 0, finished.stderr
    rows = [Dissected(*line.split("\t")) for line in finished.stdout.splitlines()]
    assert len(rows) == len(frames)
    return rows

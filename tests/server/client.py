"""Drives the server at the given socket with QEMU's own client, and prints what happens."""

import asyncio
import sys

from qemu.qmp import ExecuteError, QMPClient


async def drive(socket):
    client = QMPClient()
    await client.connect(socket)
    greeting = client.greeting.QMP
    print("greeting", greeting.version["qemu"]["major"], greeting.capabilities)

    for command in ["stop", "cont"]:
        await client.execute(command)
        print("event", (await client.events.get())["event"])
        print("status", (await client.execute("query-status"))["status"])

    node = {"driver": "null-co", "node-name": "disk"}
    print("added", await client.execute("blockdev-add", node))
    for command, arguments in [("blockdev-add", node), ("query-kvm", {})]:
        try:
            await client.execute(command, arguments)
        except ExecuteError as error:
            print("error", error.error_class)

    await client.execute("quit")
    print("event", (await client.events.get())["event"])
    try:
        await client.disconnect()
    except (EOFError, ConnectionError):
        pass  # The server has closed first, as QEMU does.


asyncio.run(asyncio.wait_for(drive(sys.argv[1]), 60))

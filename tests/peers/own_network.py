"""Runs a command in a network that has only a loopback interface, with further IPv6 addresses on it.

usage: unshare --user --map-root-user --net own_network.py SOCKET ADDRESS[,ADDRESS...] COMMAND...

An IPv6 UDP socket of that network goes to whoever listens at the Unix socket.
"""
import fcntl
import os
import socket
import struct
import sys

SIOCSIFFLAGS, SIOCSIFADDR, IFF_UP = 0x8914, 0x8916, 1

path, addresses, *command = sys.argv[1:]
with socket.socket(socket.AF_INET6, socket.SOCK_DGRAM) as udp, socket.socket(socket.AF_UNIX) as test:
    fcntl.ioctl(udp, SIOCSIFFLAGS, struct.pack("16sH22x", b"lo", IFF_UP))
    for address in addresses.split(","):
        packed = socket.inet_pton(socket.AF_INET6, address)
        fcntl.ioctl(udp, SIOCSIFADDR, struct.pack("16sIi", packed, 128, socket.if_nametoindex("lo")))
    test.connect(path)
    socket.send_fds(test, [b"."], [udp.fileno()])
os.execv(command[0], command)

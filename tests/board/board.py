"""An emulated ARM board, with a 16550, an FTDI adapter and a virtio console whose lines end at ptys on the host."""
import base64
import contextlib
import json
import os
import pathlib
import socket
import subprocess
import time

from plant import ROOT

PACKAGE = pathlib.Path(os.environ["FBSGW_PACKAGE"])
DEVICES = {"uart": "/dev/ttyS0", "usb": "/dev/serial/by-id/usb-QEMU_QEMU_USB_SERIAL_A1B2-if00-port0"}
IMAGE = ROOT / "build" / "board"
ADAPTER = {"driver": "usb-serial", "id": "adapter", "chardev": "usb", "always-plugged": True, "serial": "A1B2"}

# Emulation is slow, and slower on a busy machine.
PATIENCE = 180


class Board:
    def __init__(self, plant):
        self.plant = plant
        self.folder = plant.folder
        subprocess.run(["cp", "--sparse=always", IMAGE / "disk.img", self.folder], check=True)
        plant.shared_line("uart-board", "uart")
        plant.shared_line("usb-board", "usb")
        plant.shared_line("virtio-board", "virtio")
        self.power_on()

    def listen(self, name):
        (self.folder / name).unlink(missing_ok=True)
        server = self.plant.keep(socket.create_server(str(self.folder / name), family=socket.AF_UNIX))
        server.settimeout(PATIENCE)
        return server

    def accept(self, server):
        connection = self.plant.keep(server.accept()[0])
        connection.settimeout(PATIENCE)
        return self.plant.keep(connection.makefile("rw"))

    def power_on(self):
        servers = self.listen("agent"), self.listen("monitor"), self.listen("qtest"), self.listen("files")
        self.emulator = self.plant.start(
            *"qemu-system-aarch64 -M virt -cpu cortex-a53 -m 512M -nic none -display none".split(),
            "-kernel", IMAGE / "kernel", "-initrd", IMAGE / "initrd.img", "-append", "console=ttyAMA0 quiet",
            "-drive", "file=disk.img,format=raw,if=virtio", "-serial", f"file:{IMAGE}/console.log",
            "-chardev", "serial,id=uart,path=uart-board", "-device", "pci-serial,chardev=uart",
            "-chardev", "serial,id=usb,path=usb-board", "-device", "qemu-xhci", "-device", json.dumps(ADAPTER),
            "-chardev", "serial,id=virtio,path=virtio-board",
            "-chardev", "socket,id=agent,path=agent", "-device", "virtio-serial",
            "-device", "virtserialport,chardev=agent,name=agent", "-qmp", "unix:monitor",
            "-chardev", "socket,id=files,path=files", "-device", "virtserialport,chardev=files,name=files",
            "-accel", "tcg", "-qtest", "unix:qtest", "-qtest-log", "none", cwd=self.folder)
        self.agent, self.monitor, self.qtest, self.files = map(self.accept, servers)
        self.tell_emulator("qmp_capabilities")
        self.await_boot()

    def await_boot(self):
        assert self.agent.readline() == "ready\n"

    def cut_power(self):
        self.emulator.kill()
        self.emulator.wait()

    def reboot(self):
        self.run("systemd-run --on-active=1 systemctl reboot")
        self.await_boot()

    def tell_emulator(self, command, arguments=None):
        print(json.dumps({"execute": command, "arguments": arguments or {}}), file=self.monitor, flush=True)
        while "return" not in (answer := json.loads(self.monitor.readline())):
            assert "error" not in answer
        return answer["return"]

    def unplug_adapter(self):
        self.tell_emulator("device_del", {"id": "adapter"})

    def plug_in_adapter(self):
        self.tell_emulator("device_add", ADAPTER)

    @contextlib.contextmanager
    def virtio_console(self):
        """Plugged in only for a while, since systemd starts a getty on one that it finds at boot."""
        self.tell_emulator("device_add", {"driver": "virtconsole", "id": "console", "chardev": "virtio"})
        self.await_output("udevadm settle; chgrp dialout /dev/hvc0; chmod 660 /dev/hvc0; echo ready", "ready")
        try:
            yield "/dev/hvc0"
        finally:
            self.tell_emulator("device_del", {"id": "console"})

    def attempt(self, script, data=b""):
        """The exit status and the output of a shell script, run as root."""
        print(base64.b64encode(script.encode()).decode(), file=self.agent, flush=True)
        self.files.buffer.write(data)
        self.files.flush()
        status, output = self.agent.readline().split(" ")
        return int(status), base64.b64decode(output).decode().strip()

    def run(self, script):
        status, output = self.attempt(script)
        assert status == 0, output
        return output

    def put(self, path, data):
        """Through a port of its own, because the agent reads its scripts byte by byte."""
        status, output = self.attempt(f"rm -f {path}; head -c {len(data)} /dev/virtio-ports/files >{path}", data)
        assert status == 0, output

    def await_output(self, script, expected):
        deadline = time.monotonic() + PATIENCE
        while expected not in (output := self.attempt(script)[1]):
            assert time.monotonic() < deadline, output

    def ask_tcp(self, port, request, reply_size):
        """Sends a request to the board's own loopback."""
        return base64.b64decode(self.run(f"exec 4<>/dev/tcp/127.0.0.1/{port}\n"
                                         f"base64 -d >&4 <<<{base64.b64encode(request).decode()}\n"
                                         f"head -c {reply_size} <&4 | base64"))

    def service(self, name):
        return self.run(f"systemctl show fbsgw --value --property {name}")

    def ask(self, words):
        return json.loads(self.run(f"fbsctl --json {words}"))

    def status(self):
        return self.ask("status")

    def configure(self, yaml):
        self.put("/etc/fbsgw/fbsgw.yaml", yaml.encode())

    def load(self, yaml):
        self.configure(yaml)
        self.run("fbsctl reload")

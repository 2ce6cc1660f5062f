"""A port behind ser2net, over RFC 2217."""
import subprocess
import termios

from plant import free_port, rtu, wait_for


def test_ser2net_sets_the_speed_and_passes_every_byte_value(plant):
    every_byte = bytes(range(256))
    replies = {rtu(f"05 03 {start:04X} 0040"): rtu("05 03 80" + every_byte[half:half + 128].hex())
               for start, half in [(0x00FF, 0), (0x0D00, 128)]}
    device = plant.device("line", replies.get)
    port = free_port()
    url = f"rfc2217://127.0.0.1:{port}"
    settings = plant.write("ser2net.yaml", f"""
        connection: &line
          accepter: telnet(rfc2217),tcp,127.0.0.1,{port}
          connector: serialdev(nouucplock),{plant.folder}/line,1200n81,local
    """)

    def line():
        _, _, control, _, _, speed, _ = termios.tcgetattr(device.end.far_end)
        return speed, bool(control & termios.CSTOPB)

    def start_server():
        return plant.start("/usr/sbin/ser2net", "-n", "-u", "-c", settings, stderr=subprocess.DEVNULL)

    server = start_server()
    wait_for(lambda: "400257 = 515\n" in plant.ctl("probe", url, 5, 400256, 64).stdout)
    gateway = plant.daemon(f"""
        ports: {{2: {{device: "{url}", line: 115200 8N2}}}}
        instructions:
          - type: m-bus
            port: 2
            every: 50ms
            table: [{{station: 5, read: 400256, into: R0, count: 64}},
                    {{station: 5, read: 403329, into: R64, count: 64}}]
    """)
    words = [n * 256 + n + 1 for n in range(0, 256, 2)]
    gateway.await_values("R0", words)
    assert line() == (termios.B115200, True)
    gateway.set("R4158", 0x5642)
    wait_for(line, (termios.B19200, False))
    assert "has not taken" not in gateway.log()
    server.kill()
    wait_for(lambda: gateway.port()["problem"], "cannot connect: Connection refused")
    gateway.set("R127", 0)
    start_server()
    gateway.await_values("R0", words)
    assert line() == (termios.B19200, False)

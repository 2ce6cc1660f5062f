"""Our captures in tshark, our metrics in promtool, and a port behind ser2net."""
import subprocess
import urllib.request

from plant import fatek, free_port, run, wait_for


def test_wireshark_dissects_rtu_and_ascii_with_no_settings(plant):
    plant.daemon("""
        station: 5
        ports: {1: {device: "pty:a", protocol: modbus-rtu}, 2: {device: "pty:b", protocol: modbus-ascii}}
        memory: {R0: [42, 99]}
    """, "meter")
    table = "table: [{station: 5, read: 400001, into: R0, count: 2}, {station: 5, read: 404500, into: R9}]"
    gateway = plant.daemon(f"""
        ports: {{1: {{device: a, timeout: 10s}}, 2: {{device: b, timeout: 10s}}, 3: {{device: "pty:c"}}}}
        instructions:
          - {{type: m-bus, port: 1, en: M1, {table}}}
          - {{type: m-bus, port: 2, en: M2, ascii: true, {table}}}
    """)
    capture = plant.folder / "capture.pcap"
    tracer = plant.trace(gateway, "--pcap", capture)
    for relay in "M1", "M1", "M2", "M2":
        gateway.set(relay, 1)
        gateway.set(relay, 0)
        assert all("station 5" in tracer.stdout.readline() for _ in range(2))
    plant.open("c").send(fatek("024E"))
    tracer.stdout.readline()

    def dissect(wanted, *fields):
        options = [word for field in fields for word in ("-e", field)]
        return run("tshark", "-n", "-r", capture, "-Y", wanted, "-T", "fields", *options).stdout.split()

    assert dissect("tcp.dstport == 502", "mbtcp.unit_id", "modbus.reference_num") == ["5", "0", "5", "4499"] * 2
    assert dissect("modbus.regval_uint16", "modbus.regval_uint16") == ["42,99"] * 2
    assert dissect("modbus.exception_code", "modbus.exception_code") == ["2"] * 2
    assert dissect("udp", "udp.payload") == [fatek("024E").hex()]
    assert dissect("_ws.malformed or tcp.analysis.flags", "frame.number") == []


def test_promtool_accepts_the_metrics_and_they_are_the_statuses(plant):
    gateway = plant.daemon(r"""
        state_dir: state
        web: {address: 0}
        ports: {1: {device: "pty:line"}, 2: {device: line}}
        listen: [{protocol: fatek-tcp, address: 0}]
        instructions: [{name: 'a "b" \ ż', type: clink-md0, port: 2, en: M1, table: [{station: 1, read: R0, into: R1}]}]
        memory: {M1: on}
    """)
    wait_for(lambda: gateway.status()["instructions"][0]["transactions"], 1)
    no_proxy = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    metrics = no_proxy.open(gateway.web() + "metrics").read().decode()
    result = run("promtool", "check", "metrics", input=metrics)
    assert (result.returncode, result.stdout + result.stderr) == (0, "")
    assert 'fbsgw_station_successes_total{port="2",station="1"} 1\n' in metrics
    assert r'fbsgw_row_up{instruction="a \"b\" \\ ż",row="0"} 1' in metrics


def test_a_port_behind_ser2net_polls_and_outlasts_its_restart(plant):
    plant.shared_line("line", "slave")
    plant.libmodbus_slave("slave", 5)
    port = free_port()
    settings = plant.write("ser2net.yaml", f"""
        connection: &line
          accepter: tcp,127.0.0.1,{port}
          connector: serialdev(nouucplock),{plant.folder}/line,115200n81,local
    """)
    yaml = f"""
        ports: {{2: {{device: "tcp://127.0.0.1:{port}", line: 115200 8N1}}}}
        instructions:
          - {{type: m-bus, port: 2, every: 20ms, table: [{{station: 5, read: 400001, into: R0, count: 125}}]}}
    """
    gateway = plant.daemon(yaml)
    for _ in range(2):
        wait_for(lambda: gateway.port()["problem"], "cannot connect: Connection refused")
        gateway.set("R124", 0)
        server = plant.start("/usr/sbin/ser2net", "-n", "-u", "-c", settings, stderr=subprocess.DEVNULL)
        gateway.await_values("R124", [1124])
        assert gateway.ask("probe", f"tcp://127.0.0.1:{port}", 5, 300002) == {"300002": 2001}
        second = plant.daemon(yaml, "second")
        wait_for(lambda: "may be serving another client" in second.log())
        second.close()
        server.kill()

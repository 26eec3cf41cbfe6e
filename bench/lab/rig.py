"""Processes, a broker and links that can be cut, all on 127.0.0.1."""
import shutil
import socket
import subprocess
import threading
import time


def until(condition, seconds):
    """The seconds that it took for the condition to hold, or None."""
    start = time.monotonic()
    while not condition():
        if time.monotonic() - start > seconds:
            return None
        time.sleep(0.02)
    return time.monotonic() - start


class Process:
    """Can be killed and started again. Its output goes on in one log."""

    def __init__(self, folder, name, *command):
        self.folder, self.log, self.command = folder, folder / f"{name}.log", command
        self.start()

    def start(self, *command):
        with self.log.open("a") as log:
            self.child = subprocess.Popen([str(word) for word in command or self.command], cwd=self.folder, stdout=log, stderr=log)

    def kill(self):
        self.child.kill()
        self.child.wait()

    def said(self):
        return self.log.read_text()


def start_broker(folder):
    """Mosquitto, which keeps nothing through a restart, and its port."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    (folder / "mosquitto.conf").write_text(f"listener {port} 127.0.0.1\nallow_anonymous true\nset_tcp_nodelay true\n")
    return Process(folder, "broker", shutil.which("mosquitto") or "/usr/sbin/mosquitto", "-c", "mosquitto.conf"), port


class Cable:
    """One process's way to the broker. While it is out nothing passes and nothing closes; then the backlog arrives, as with TCP."""

    def __init__(self, port):
        self.port, self.is_in = port, threading.Event()
        self.is_in.set()
        self.door = socket.create_server(("127.0.0.1", 0))
        self.address = f"127.0.0.1:{self.door.getsockname()[1]}"
        threading.Thread(target=self.serve, daemon=True).start()

    def serve(self):
        while True:
            near = self.door.accept()[0]
            self.is_in.wait()
            try:
                far = socket.create_connection(("127.0.0.1", self.port))
            except OSError:
                near.close()
                continue
            for ends in (near, far), (far, near):
                ends[0].setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                threading.Thread(target=self.carry, args=ends, daemon=True).start()

    def carry(self, source, sink):
        try:
            while data := source.recv(65536):
                self.is_in.wait()
                sink.sendall(data)
        except OSError:
            pass
        self.is_in.wait()
        try:
            sink.shutdown(socket.SHUT_RDWR)
        except OSError:
            pass
        source.close()

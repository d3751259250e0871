"""PostgreSQL and MariaDB, each started in a temporary folder, on a socket there and on no port."""

import os
import shutil
import signal
import subprocess
import time
from contextlib import closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import psycopg
import pymysql
import pytest


def missing(reason):
    (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(reason)


def find_program(name, package, folders=()):
    """Debian keeps its servers in folders that are not on PATH."""
    path = os.pathsep.join([*os.get_exec_path(), *map(str, folders)])
    return shutil.which(name, path=path) or missing(f"needs {name}, from Debian's {package}")


@contextmanager
def postgres():
    folders = sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True)
    initdb = Path(find_program("initdb", "postgresql", folders)).resolve()
    with _private_folder() as (folder, owner):
        setup = [initdb, "-D", "data", "-U", "tests", "-A", "trust", "-E", "UTF8", "--no-locale"]
        subprocess.run([*setup, "--no-sync"], cwd=folder, check=True, capture_output=True, **owner)
        command = [initdb.with_name("postgres"), "-D", "data", "-k", folder, "-h", "", "-p", "1"]
        command += ["-F", "-c", "jit=off"]

        def connect():
            address = f"host={folder} hostaddr='' port=1 user=tests dbname=postgres"
            # A prepared statement would outlive the table that it was made for.
            return psycopg.connect(address, autocommit=True, prepare_threshold=None)

        with _serving(command, folder, owner, connect, stop=signal.SIGINT) as connection:
            yield connection


@contextmanager
def mariadb():
    server = find_program("mariadbd", "mariadb-server-core", ["/usr/sbin"])
    with _private_folder() as (folder, owner):
        socket = f"{folder}/socket"
        command = [server, "--no-defaults", f"--datadir={folder}", f"--tmpdir={folder}"]
        command += [f"--socket={socket}", "--skip-networking", "--skip-grant-tables"]
        command += ["--skip-innodb", "--default-storage-engine=Aria"]  # starts sooner

        def connect():
            return pymysql.connect(unix_socket=socket, user="tests", autocommit=True)

        with _serving(command, folder, owner, connect, stop=signal.SIGTERM) as connection:
            connection.cursor().execute("CREATE DATABASE tests CHARACTER SET utf8mb4")
            connection.select_db("tests")
            yield connection


@contextmanager
def _private_folder():
    """A folder, and the arguments to run a program as its owner. Neither server runs as root.

    pytest's own folders are closed to other users, and their paths are too long for a socket.
    """
    with TemporaryDirectory() as folder:
        if os.geteuid() != 0:
            yield folder, {}
        else:
            shutil.chown(folder, "nobody")
            yield folder, {"user": "nobody"}


@contextmanager
def _serving(command, folder, owner, connect, stop):
    log = Path(folder, "server.log")
    with log.open("wb") as file:
        server = subprocess.Popen(command, cwd=folder, stdout=file, stderr=file, **owner)
    try:
        with closing(_wait_for(connect, server, log)) as connection:
            yield connection
    finally:
        server.send_signal(stop)
        server.wait()


def _wait_for(connect, server, log):
    deadline = time.monotonic() + 120
    while server.poll() is None and time.monotonic() < deadline:
        try:
            return connect()
        except (psycopg.OperationalError, pymysql.OperationalError):
            time.sleep(0.1)
    return pytest.fail(f"The server did not start:\n{log.read_text()}")

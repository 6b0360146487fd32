"""A Dask cluster on loopback."""

import os
import subprocess
import sys

import pytest

from tests.support import ROOT


def scheduler():
    return pytest.importorskip("distributed").LocalCluster(
        n_workers=0,
        host="127.0.0.1",
        protocol="tcp",
        scheduler_port=0,
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    )


class Fleet:
    """Workers in a directory of their own, with no nanny to restart them."""

    def __init__(self, address, folder):
        self.address, self.folder, self.workers = address, folder, []

    def hire(self):
        command = [sys.executable, "-m", "distributed.cli.dask_worker", self.address]
        command += ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--no-dashboard"]
        command += ["--no-nanny", "--nthreads", "2", "--local-directory", str(self.folder)]
        environment = {**os.environ, "PYTHONPATH": str(ROOT)}
        self.workers.append(subprocess.Popen(command, cwd=self.folder, env=environment))

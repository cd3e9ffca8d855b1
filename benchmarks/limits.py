"""Whether every algorithm, run as a job, keeps to its time limit (5% plus 1 s) and heeds a stop (2 s).

    python -m benchmarks.limits FILE... [--time-limit S] [--algorithms A...]

Give it the largest instances. "killed" marks a solve that the worker had to end from outside.
"""

import argparse
import time

import netwright
from benchmarks.service import Service, report, running
from benchmarks.stack import wait_for
from netwright.methods.catalog import fitting
from netwright.model.job import Job


def outcome(service: Service, job: Job) -> str:
    killed = any(job.id in line and "killed the solver" in line for line in service.server.log.read_text().splitlines())
    return f"{job.status}, {job.stop_reason or job.error}{', killed' if killed else ''}"


def measure(service: Service, instance_id: str, name: str, algorithm: str, time_limit: float) -> bool:
    client = service.client
    job = client.wait(client.submit(instance_id, algorithm=algorithm, time_limit=time_limit).id)
    assert job.finished_at and job.started_at
    held = (job.finished_at - job.started_at).total_seconds()
    seen = f"{job.seconds or 0:.2f} s of solving, {held:.2f} s with a worker ({outcome(service, job)})"
    in_time = job.state == "succeeded" and (job.seconds or 0) <= 1.05 * time_limit + 1
    met = report(f"{name}, {algorithm}, limit {time_limit:g} s", seen, in_time)

    job_id = client.submit(instance_id, algorithm=algorithm, time_limit=3600).id
    wait_for(lambda: (now := client.job(job_id)).ended or now.progress_at, "the solve to begin")
    time.sleep(time_limit / 2)
    asked = time.perf_counter()
    client.stop(job_id)
    job, took = client.wait(job_id), time.perf_counter() - asked
    return met & report(f"{name}, {algorithm}, stop", f"{took:.2f} s ({outcome(service, job)})", took <= 2)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("files", nargs="+", metavar="FILE")
    parser.add_argument("--time-limit", type=float, default=5, metavar="S")
    parser.add_argument("--algorithms", nargs="+", metavar="A", help="default: all that fit")
    arguments = parser.parse_args()
    results = []
    with running("embedded") as service:
        for file in arguments.files:
            instance = netwright.read(file)
            instance_id = service.client.upload(instance)
            for algorithm in fitting(instance):
                if algorithm in (arguments.algorithms or [algorithm]):
                    results.append(
                        measure(service, instance_id, instance.name or file, algorithm, arguments.time_limit)
                    )
    return 0 if all(results) else 1


if __name__ == "__main__":
    raise SystemExit(main())

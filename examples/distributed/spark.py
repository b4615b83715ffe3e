#!/usr/bin/env python3
"""The requests and bytes of each host in an access log, on Apache Spark, with two compiled awk programs.

    awkc build --static --out-dir bin map.awk reduce.awk
    spark.py bin access.log totals
"""
import argparse
import os
from pathlib import Path

from pyspark import SparkConf, SparkContext

TWO_LOCAL_WORKERS = "local-cluster[2,1,1024]"


def main() -> None:
    cli = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    cli.add_argument("bin", type=Path, help="the folder that holds map and reduce")
    cli.add_argument("log", help="a path or URL that every worker can read")
    cli.add_argument("output", help="a new folder for the totals")
    cli.add_argument("--master", default=TWO_LOCAL_WORKERS)
    cli.add_argument("--partitions", type=int, default=4)
    args = cli.parse_args()

    conf = SparkConf(loadDefaults=False).setAppName("hosts").setMaster(args.master)
    if args.master == TWO_LOCAL_WORKERS:
        os.environ.update(SPARK_LOCAL_IP="127.0.0.1", SPARK_LOCAL_HOSTNAME="localhost")
        conf.set("spark.ui.enabled", "false")

    with SparkContext(conf=conf) as spark:
        # Each executor gets a copy in its working folder.
        for step in ("map", "reduce"):
            spark.addFile(str(args.bin.resolve() / step))
        # Spark gives a task one core. Without checkCode, it takes a step that failed for one that found nothing.
        partial = spark.textFile(args.log, args.partitions).pipe("./map --jobs 1", checkCode=True)
        by_host = partial.keyBy(lambda line: line.partition("\t")[0]).partitionBy(args.partitions).values()
        by_host.pipe("./reduce --jobs 1", checkCode=True).saveAsTextFile(args.output)


if __name__ == "__main__":
    main()

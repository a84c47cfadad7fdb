"""Has Spark write simulated stays as a folder, and compares Yearbook's grouped sums with Spark's own.

Usage: python spark.py PATH_OF_YEARBOOK
"""

import json
import math
import subprocess
import sys
import tempfile
from pathlib import Path

from pyspark.sql import SparkSession

STAYS = """
select concat('P', id) as patient_id,
  2021 + id % 3 as year,
  element_at(array('01001', 'Zürich', 'a/b=c d', null), cast(1 + id % 4 as int)) as region,
  concat('Hôpital ', floor(rand(1) * 40)) as hospital,
  date_add(date '2021-01-01', cast(rand(2) * 1000 as int)) as day,
  timestamp_seconds(1600000000 + cast(rand(3) * 300 as int) * 7001) as admitted,
  if(rand(4) < 0.01, null, cast(rand(5) * 30 as int)) as nights,
  cast(rand(6) * 9000 as decimal(12, 2)) as cost,
  rand(7) / 10 as risk,
  rand(8) < 0.05 as died,
  array('C50', 'I21') as codes
from range(0, 2000000, 1, 5)
"""
SUMS = """
select year, region, hospital, count(*) as n, sum(nights) as nights, sum(cost) as cost, sum(risk) as expected,
  sum(case when died then 1 else 0 end) as deaths, max(day) as last_day, min(admitted) as first_admitted
from stays where nights is not null group by year, region, hospital
"""


def agree(own, theirs):
    if own is None or theirs is None:
        return own is theirs
    if isinstance(own, str):
        return own == str(theirs).removesuffix(" 00:00:00")
    return math.isclose(own, theirs, rel_tol=1e-12)


spark = SparkSession.builder.master("local[2]").config("spark.driver.host", "127.0.0.1")
spark = spark.config("spark.ui.enabled", "false").config("spark.sql.session.timeZone", "UTC").getOrCreate()
with tempfile.TemporaryDirectory() as folder:
    book = Path(folder)
    spark.sql(STAYS).write.partitionBy("year", "region").parquet(str(book / "reports/stays"))
    spark.read.parquet(str(book / "reports/stays")).createOrReplaceTempView("stays")
    theirs = {tuple(row[:3]): row for row in spark.sql(SUMS).collect()}
    (book / "book.toml").write_text('[book]\ntitle = "Simulated stays"\n')
    (book / "reports/report.md").write_text(f'```{{data}} stays\nfile = "stays"\n```\n\n```{{sql}} sums{SUMS}```\n')
    results = json.loads(subprocess.check_output([sys.argv[1], "results", folder, "--block", "sums"]))
    rows = [list(row.values()) for row in results["reports"]["report"]["sums"]["tables"]["rows"]]
    assert len(rows) == len(theirs)
    for row in rows:
        assert all(map(agree, row, theirs[tuple(row[:3])])), (row, theirs[tuple(row[:3])])
    files = len(list(book.rglob("*.parquet")))
    print(f"Spark {spark.version}, {files} files: all {len(rows)} groups agree")

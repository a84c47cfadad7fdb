"""Writes the files named pyarrow*, pyreadstat* and readstat*, with invented figures. Run it in this folder."""

import ctypes
import datetime
import decimal
import uuid

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pyreadstat

MOMENT = datetime.datetime(2024, 3, 1, 8, 30, 15, 250_000)
EVERY_TYPE = pa.table(
    {
        "text": ["007", None, "Forlì"],
        "small": pa.array([-3, None, 100], pa.int8()),
        "unsigned": pa.array([4_000_000_000, None, 1], pa.uint32()),
        "long": pa.array([5, None, 9_007_199_254_740_993]),
        "single": pa.array([0.1, None, float("nan")], pa.float32()),
        "cost": pa.array([decimal.Decimal("-1234.567"), None, decimal.Decimal("0.003")], pa.decimal128(20, 3)),
        "died": [True, None, False],
        "day": [datetime.date(1969, 12, 31), None, datetime.date(2024, 2, 29)],
        "moment": pa.array([MOMENT, None, MOMENT.replace(year=1950)], pa.timestamp("us")),
        "clock": [MOMENT.time(), None, datetime.time()],
        "category": pa.DictionaryArray.from_arrays([2, None, 0], ["a", "unused", "c"]),
        "key": pa.array([uuid.UUID(int=255).bytes, None, None], pa.binary(16)),
        "codes": [["C50", "I21"], None, []],
    }
)
WAYS = {
    "snappy": {},
    "zstd": {"compression": "zstd", "data_page_version": "2.0", "use_dictionary": False, "write_page_checksum": True},
    "gzip": {"compression": "gzip", "use_deprecated_int96_timestamps": True, "row_group_size": 2},
    "lz4": {"compression": "lz4", "version": "2.4"},
}
for name, options in WAYS.items():
    pq.write_table(EVERY_TYPE, f"pyarrow-{name}.parquet", store_schema=False, **options)

# Its dictionary fills up, so that the later pages are plain.
numbered = pa.table({"name": [f"n{row % 1500}" for row in range(3000)], "n": [row or None for row in range(3000)]})
pq.write_table(numbered, "pyarrow-pages.parquet", compression="zstd", dictionary_pagesize_limit=2000, write_batch_size=100)

survey = pd.DataFrame(
    {
        "answer": [1.0, 7.0, 2.0],
        "age": [34.0, 999.0, 61.0],
        "ward": ["intensive care", "not stated", "day care"],
        "remark": ["é" * 300 + "!", "", "short"],
        "postcode": [1001.0, 11000.0, 9162.0],
    }
)
pyreadstat.write_sav(
    survey,
    "pyreadstat.sav",
    variable_value_labels={"answer": {1: "never", 2: "always", 7: "refused"}, "age": {999: "unknown"}, "ward": {"day care": "Day", "intensive care": "ICU"}},
    missing_ranges={"answer": [{"lo": 7, "hi": 9}]},
    variable_format={"postcode": "N5"},
)
pyreadstat.write_dta(
    pd.DataFrame({"month": [770.0], "quarter": [-1.0], "postcode": [1001.0], "remark": ["x" * 3000]}),
    "pyreadstat.dta",
    variable_format={"month": "%tm", "quarter": "%tq", "postcode": "%05.0f"},
)

# Only ReadStat, the library under pyreadstat and haven, writes a catalogue of SAS formats.
pyreadstat.write_xport(pd.DataFrame({"sex": [2.0, 1.0]}), "pyreadstat.xpt", variable_format={"sex": "SEXES"})
readstat = ctypes.CDLL("libreadstat.so.1")
readstat.readstat_writer_init.restype = readstat.readstat_add_label_set.restype = ctypes.c_void_p
with open("readstat.sas7bcat", "wb") as out:
    signature = ctypes.CFUNCTYPE(ctypes.c_ssize_t, ctypes.c_void_p, ctypes.c_size_t, ctypes.c_void_p)
    write = signature(lambda start, length, _: out.write(ctypes.string_at(start, length)))
    writer = ctypes.c_void_p(readstat.readstat_writer_init())
    readstat.readstat_set_data_writer(writer, write)
    double = 5
    labels = ctypes.c_void_p(readstat.readstat_add_label_set(writer, double, b"SEXES"))
    for code, label in [(1, b"Male"), (2, b"Female")]:
        readstat.readstat_label_double_value(labels, ctypes.c_double(code), label)
    readstat.readstat_begin_writing_sas7bcat(writer, None)
    readstat.readstat_end_writing(writer)

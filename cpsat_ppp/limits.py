"""The largest input that is accepted."""

MAX_BOATS = 2_000
MAX_PERIODS = 100
MAX_PEOPLE = 1_000_000
MAX_FILE_BYTES = 10 * 1024 * 1024

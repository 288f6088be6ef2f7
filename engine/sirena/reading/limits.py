"""How large an input may be. algebra/limits.py bounds each coefficient's value."""

MAX_FILE_BYTES = 250_000_000
MAX_NESTING = 100
MAX_MOMENTUM_MULTIPLE = 9

FILE_TOO_LARGE = f"the input is too large: the limit is {MAX_FILE_BYTES // 10**6} MB"
TOO_DEEP = f"brackets or powers are nested too deeply: the limit is {MAX_NESTING} levels"

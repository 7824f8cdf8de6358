"""Numba's cache on disk, made safe against damage. It leans on Numba's private names."""

import pickle
from contextlib import suppress
from typing import Any
from zlib import crc32

from numba.core.caching import FunctionCache
from numba.core.serialize import dumps


class ForgivingCache(FunctionCache):  # type: ignore[misc]
    """A cache in which any fault costs one compile and nothing else.

    Damaged machine code would crash the process, and another signature's would give wrong
    numbers. So each entry carries a checksum, and its own key.
    """

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            context.refresh()
            key = self._index_key(signature, context.codegen())
            entry = self._cache_file.load(key)
            if entry and entry["key"] == key and entry["checksum"] == crc32(entry["code"]):
                return self._impl.rebuild(context, pickle.loads(entry["code"]))
        except Exception:
            with suppress(Exception):
                self.flush()  # so that the fresh code can be saved
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        with suppress(Exception):
            if self._impl.check_cachable(result):
                self._impl.locator.ensure_cache_path()
                key = self._index_key(signature, result.codegen)
                code = dumps(self._impl.reduce(result))
                self._cache_file.save(key, {"key": key, "code": code, "checksum": crc32(code)})

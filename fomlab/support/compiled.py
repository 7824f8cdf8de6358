"""The decorators for the few loops that NumPy cannot do fast.

Numba is slow to load, so nothing imports it until one of those loops is first called.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import cache, cached_property, update_wrapper
from typing import Any, TypeVar, cast

F = TypeVar("F", bound=Callable[..., Any])


class Kernel:
    """A loop that is compiled on its first call. `__wrapped__` is the plain Python."""

    __name__: str
    __wrapped__: Callable[..., Any]

    def __init__(self, loop: Callable[..., Any], options: dict[str, Any]) -> None:
        update_wrapper(self, loop)
        self.options = options

    @cached_property
    def compiled(self) -> Any:
        """Numba's function. It keeps its machine code on disk, if any folder is writable."""
        import numba

        _let_kernels_call_kernels()
        # Divide as NumPy does, since Python's check for zero would stop it from vectorizing.
        compiled = numba.njit(error_model="numpy", **self.options)(self.__wrapped__)
        with suppress(RuntimeError):  # no folder is writable, so compile once in each process
            try:
                from fomlab.support.caching import ForgivingCache

                compiled._cache = ForgivingCache(self.__wrapped__)
            except (ImportError, AttributeError, TypeError):  # Numba's private names changed
                options = self.options | {"cache": True}
                compiled = numba.njit(error_model="numpy", **options)(self.__wrapped__)
        return compiled

    def __call__(self, *arguments: Any) -> Any:
        # Later calls skip this method, which would cost as much as a small kernel itself.
        # Python looks for __call__ on the class, so each kernel has a class of its own.
        type(self).__call__ = staticmethod(self.compiled)  # type: ignore[method-assign]
        return self.compiled(*arguments)

    def __reduce__(self) -> str:
        return self.__name__  # pickle it by name, as any function is


@cache
def _let_kernels_call_kernels() -> None:
    from numba import typeof
    from numba.extending import typeof_impl

    typeof_impl.register(Kernel)(lambda kernel, context: typeof(kernel.compiled))


def kernel(loop: F, **options: Any) -> F:
    """Compile `loop` with Numba on its first call. It takes its arguments by position."""

    class OwnKernel(Kernel):
        pass

    return cast(F, OwnKernel(loop, options))


def summing_kernel(loop: F) -> F:
    """A kernel that may add its numbers in any order, so that its sums vectorize too."""
    return kernel(loop, fastmath={"reassoc"})

import pytest

from qprove.runtime.limits import on_deep_stack


@pytest.hookimpl(wrapper=True)
def pytest_pyfunc_call(pyfuncitem):
    """Each test runs on the deep stack, as the product does."""
    test = pyfuncitem.obj
    pyfuncitem.obj = lambda **arguments: on_deep_stack(lambda: test(**arguments))
    try:
        return (yield)
    finally:
        pyfuncitem.obj = test


@pytest.fixture(autouse=True, scope="session")
def private_cache(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
        yield
